/* Ending a login, on our side and on the card's, where the next channel might inherit it. */
#include "card-t104/device.h"
#include "card-t104/protocol/parse.h"

static const struct command logout = { CLA_ENVELOPED, .ins = INS_LOGOUT };

void
t104_forget_login(struct device *device)
{
	secret_free(&device->login.pin);
	device->login.active = false;
	device->login.on_channel = false;
}

enum t104_error
t104_ask_role(struct device *device, uint8_t *role)
{
	const struct command whoami = { CLA_ENVELOPED, INS_LOGIN, .p1 = LOGIN_WHOAMI };
	struct answer answer;
	const enum t104_error error = t104_read_here(device, &whoami, &answer);

	return error != T104_OK ? error :
				  t104_decode_byte(answer_cursor(&answer), ROLE_ADMIN, role);
}

static enum t104_error
logout_once(struct device *device, bool confirm)
{
	struct answer answer;
	uint8_t role = ROLE_NONE;
	enum t104_error error;

	if ((error = t104_need_channel(device)) != T104_OK)
		return error;
	if ((error = t104_send(device, &logout, &answer)) != T104_OK)
		return error;
	if (answer.sw != SW_OK || answer.authentic)
		return t104_error_from_sw(answer.sw);
	/* This card would have put a MAC on it, and its WHOAMI says 00 in any case. */
	if (device->channel.firmware == T104_FIRMWARE_PUBLISHED)
		return T104_ERR_NOT_APPLIED;
	if (confirm && (error = t104_ask_role(device, &role)) != T104_OK)
		return error;
	return role == ROLE_NONE ? T104_OK : T104_ERR_NOT_APPLIED;
}

static enum t104_error
log_card_out(struct device *device, bool confirm)
{
	enum t104_error error = logout_once(device, confirm);

	if (t104_worth_retrying(error)) {
		t104_start_over(device);
		error = logout_once(device, confirm);
	}
	device->login.on_channel = false;
	if (error == T104_OK)
		device->login.owes_logout = false;
	else /* a login lasts until the card is reset */
		(void)t104_reset(device, true);
	return error;
}

enum t104_error
t104_send_logout(struct device *device)
{
	return log_card_out(device, false);
}

void
t104_step_aside(struct device *device)
{
	struct answer answer;

	/* On the published code a login outlives the SELECT. One that this misses stays owed. */
	if (device->login.owes_logout && device->channel.key != NULL &&
	    t104_send(device, &logout, &answer) == T104_OK && answer.sw == SW_OK &&
	    (answer.authentic || device->channel.firmware == T104_FIRMWARE_GUIDE))
		device->login.owes_logout = false;
	t104_start_over(device);
}

static enum t104_error
end_login(struct device *device, bool confirm)
{
	enum t104_error error = T104_OK;

	t104_forget_login(device);
	if (device->login.owes_logout && (error = t104_begin(device)) == T104_OK)
		error = t104_end(device, log_card_out(device, confirm));
	t104_drop_channel(device);
	return error;
}

enum t104_error
t104_logout(sc_card_t *card)
{
	return end_login(device_of(card), true);
}

void
t104_leave(sc_card_t *card)
{
	struct device *const device = device_of(card);

	/* With nothing to end, keep the channel: a new one would redraw the screen. */
	if (device->login.active || device->login.owes_logout)
		(void)end_login(device, false);
}
