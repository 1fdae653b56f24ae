/* Transactions, single APDUs and resets. */
#include "card-t104/device.h"

void
t104_start_over(struct device *device)
{
	t104_drop_channel(device);
	device->applet = APPLET_UNKNOWN;
}

enum t104_error
t104_lose_contact(struct device *device, enum t104_error error)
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
		return t104_lose_contact(device, t104_error_from_opensc(error));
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
	out->authentic = device->flight.authentic = false;
	if (device->gone)
		return T104_ERR_REMOVED;
	device->flight.error = T104_OK;
	device->sending = true;
	error = opensc_transmit(device->card, command, out);
	device->sending = false;
	/* OpenSC turns secure messaging off after any error. The next PIN would go out bare. */
	device->card->sm_ctx.sm_mode = SM_MODE_TRANSMIT;
	if (error == SC_SUCCESS) {
		out->authentic = device->flight.authentic;
		return T104_OK;
	}
	if (device->flight.error != T104_OK)
		return t104_lose_contact(device, device->flight.error);
	return t104_lose_contact(device, t104_error_from_opensc(error));
}

bool
t104_worth_retrying(enum t104_error error)
{
	return error != T104_OK && error != T104_ERR_REMOVED && error != T104_ERR_MEMORY &&
	    error != T104_ERR_NOT_T104 && error != T104_ERR_STALE_CHANNEL;
}

struct command
t104_select_command(void)
{
	static const uint8_t aid[] = { 0x4B, 0x4D, 0x31, 0x30, 0x34, 0x00 };

	return opensc_select_command(aid, sizeof(aid));
}

enum t104_error
t104_reset(struct device *device, bool cold)
{
	int error;

	if (device->gone)
		return T104_ERR_REMOVED;
	error = sc_reset(device->card, cold);
	return t104_lose_contact(
	    device, error == SC_SUCCESS ? T104_OK : t104_error_from_opensc(error));
}
