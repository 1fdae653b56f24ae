/* Transactions, single APDUs, and knowing which card and applet are at the other end. */
#include "card-t104/device.h"
#include "card-t104/parse.h"

void
t104_start_over(struct device *device)
{
	t104_drop_channel(device);
	device->applet = APPLET_UNKNOWN;
}

static enum t104_error
lose_contact(struct device *device, enum t104_error error)
{
	t104_start_over(device);
	if (error == T104_ERR_REMOVED) {
		device->gone = true;
		device->login.owes_logout = false;
		t104_forget_login(device);
	}
	return error;
}

bool
t104_card_gone(const sc_card_t *card)
{
	return device_of(card)->gone;
}

enum t104_error
t104_begin(struct device *device)
{
	int error;

	if (device->gone)
		return T104_ERR_REMOVED;
	if ((error = sc_lock(device->card)) != SC_SUCCESS)
		return lose_contact(device, t104_error_from_opensc(error));
	return T104_OK;
}

enum t104_error
t104_end(struct device *device, enum t104_error result)
{
	(void)sc_unlock(device->card);
	return result;
}

enum t104_error
t104_send(struct device *device, const struct command *command, struct answer *out)
{
	int error;

	out->len = 0;
	out->sw = 0;
	if (device->gone)
		return T104_ERR_REMOVED;
	device->flight.error = T104_OK;
	device->sending = true;
	error = opensc_transmit(device->card, command, out);
	device->sending = false;
	/* OpenSC turns secure messaging off after any error. The next PIN would go out bare. */
	device->card->sm_ctx.sm_mode = SM_MODE_TRANSMIT;
	if (error == SC_SUCCESS)
		return T104_OK;
	if (device->flight.error != T104_OK)
		return lose_contact(device, device->flight.error);
	return lose_contact(device, t104_error_from_opensc(error));
}

bool
t104_worth_retrying(enum t104_error error)
{
	return error != T104_OK && error != T104_ERR_REMOVED && error != T104_ERR_MEMORY;
}

struct command
t104_select_command(void)
{
	static const uint8_t aid[] = { 0x4B, 0x4D, 0x31, 0x30, 0x34, 0x00 };

	return opensc_select_command(aid, sizeof(aid));
}

static enum t104_error
adopt_key(struct device *device, const uint8_t key[T104_KEY_LEN])
{
	struct t104_identity other;
	enum t104_error error;

	if (device->identity.serial[0] == '\0')
		return t104_decode_identity(key, &device->identity);
	if (cursor_equals(cursor_over(key, T104_KEY_LEN), device->identity.key, T104_KEY_LEN))
		return T104_OK;
	/* A key off the curve is a damaged answer. Another good key is another card. */
	error = t104_decode_identity(key, &other);
	return error != T104_OK ? error : lose_contact(device, T104_ERR_REMOVED);
}

enum t104_error
t104_identify(struct device *device, struct t104_info *info)
{
	const struct command select = t104_select_command();
	const struct command read = { CLA_PLAIN, INS_READ, READ_INFO, .le = ANSWER_MAX };
	struct answer answer;
	enum t104_error error;

	if (device->applet != APPLET_MANAGEMENT) {
		t104_start_over(device);
		if ((error = t104_send(device, &select, &answer)) != T104_OK ||
		    (error = t104_error_from_sw(answer.sw)) != T104_OK)
			return error;
	}
	if ((error = t104_send(device, &read, &answer)) != T104_OK ||
	    (error = t104_error_from_sw(answer.sw)) != T104_OK ||
	    (error = t104_decode_info(answer_cursor(&answer), info)) != T104_OK ||
	    (error = adopt_key(device, info->key)) != T104_OK)
		return lose_contact(device, error);
	device->applet = APPLET_MANAGEMENT;
	return T104_OK;
}

enum t104_error
t104_read_info(sc_card_t *card, struct t104_info *info)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if ((error = t104_begin(device)) != T104_OK)
		return error;
	if (t104_worth_retrying(error = t104_identify(device, info)))
		error = t104_identify(device, info);
	return t104_end(device, error);
}

const struct t104_identity *
t104_identity(const sc_card_t *card)
{
	return &device_of(card)->identity;
}
