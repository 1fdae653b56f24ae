/* Knowing which card is at the other end, also when another program left a channel open on it. */
#include "card-t104/device.h"
#include "card-t104/protocol/parse.h"

static bool
key_known(const struct device *device)
{
	return device->identity.serial[0] != '\0';
}

enum t104_error
t104_adopt_info(struct device *device, struct cursor answer, struct t104_info *info)
{
	struct t104_identity other;
	enum t104_error error;

	if ((error = t104_decode_info(answer, info)) != T104_OK)
		return error;
	if (!key_known(device))
		return t104_decode_identity(info->key, &device->identity);
	if (cursor_equals(cursor_over(info->key, T104_KEY_LEN), device->identity.key, T104_KEY_LEN))
		return T104_OK;
	/* A key off the curve is a damaged answer. Another good key is another card. */
	error = t104_decode_identity(info->key, &other);
	return error != T104_OK ? error : t104_lose_contact(device, T104_ERR_REMOVED);
}

static enum t104_error
select_applet(struct device *device)
{
	const struct command select = t104_select_command();
	struct answer answer;
	enum t104_error error;

	t104_start_over(device);
	if ((error = t104_send(device, &select, &answer)) != T104_OK)
		return error;
	if (answer.sw != SW_OK)
		return key_known(device) ? T104_ERR_SW_UNKNOWN : T104_ERR_NOT_T104;
	device->applet = APPLET_MANAGEMENT;
	return T104_OK;
}

enum t104_error
t104_read_plain_info(struct device *device, struct t104_info *info)
{
	const struct command read = { CLA_PLAIN, INS_READ, READ_INFO, .le = ANSWER_MAX };
	struct answer answer;
	enum t104_error error;

	if (device->applet != APPLET_MANAGEMENT && (error = select_applet(device)) != T104_OK)
		return error;
	if ((error = t104_send(device, &read, &answer)) != T104_OK)
		return error;
	if (answer.sw == SW_CLASS)
		return T104_ERR_SW_CLASS;
	if (answer.sw == SW_INSTRUCTION && !key_known(device))
		return t104_lose_contact(device, T104_ERR_NOT_T104);
	if ((error = t104_error_from_sw(answer.sw)) == T104_OK)
		error = t104_adopt_info(device, answer_cursor(&answer), info);
	if (error != T104_OK)
		return t104_lose_contact(device, error);
	device->key_assumed = false;
	return T104_OK;
}

static enum t104_error
reset_and_read(struct device *device, bool cold, struct t104_info *info)
{
	const enum t104_error error = t104_reset(device, cold);

	return error != T104_OK ? error : t104_read_plain_info(device, info);
}

/*
 * Some applets say 9000 to any SELECT and 6E00 to all else. Ours always knows the command that
 * opens a channel, and one without a point changes nothing.
 */
static bool
is_another_applet(struct device *device)
{
	const uint8_t no_point = 0;
	const struct command open = { CLA_PLAIN, INS_OPEN_CHANNEL, .data = &no_point, .len = 1 };
	struct answer answer;

	return t104_send(device, &open, &answer) == T104_OK && answer.sw == SW_CLASS;
}

enum t104_error
t104_identify(struct device *device, struct t104_info *info)
{
	enum t104_error error;

	if ((error = t104_read_plain_info(device, info)) != T104_ERR_SW_CLASS)
		return error;
	if ((error = reset_and_read(device, true, info)) != T104_ERR_SW_CLASS)
		return error;
	if (!key_known(device) && is_another_applet(device))
		return t104_lose_contact(device, T104_ERR_NOT_T104);
	/* Some readers keep their field on when told to cut the power. */
	if ((error = reset_and_read(device, false, info)) != T104_ERR_SW_CLASS)
		return error;
	return t104_lose_contact(device, T104_ERR_STALE_CHANNEL);
}

enum t104_error
t104_select_management(struct device *device)
{
	struct t104_info info;
	enum t104_error error;

	if (device->applet == APPLET_MANAGEMENT)
		return T104_OK;
	/* The last channel never worked, so this may be another card. */
	if (device->key_assumed)
		return t104_identify(device, &info);
	if ((error = t104_read_plain_info(device, &info)) != T104_ERR_SW_CLASS)
		return error;
	/* Only the card that we know can answer on a channel agreed with its key. */
	device->key_assumed = true;
	return T104_OK;
}

const struct t104_identity *
t104_identity(const sc_card_t *card)
{
	return &device_of(card)->identity;
}
