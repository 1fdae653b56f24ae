/* Sending the PIN. Five wrong ones lock the card for ever, so each one goes out from here. */
#include "card-t104/device.h"

enum t104_error
t104_guard_pin(struct device *device, struct cursor pin)
{
	enum t104_error error;

	if ((error = t104_check_pin(pin)) != T104_OK ||
	    (error = t104_check_pairing(device->card)) != T104_OK ||
	    (error = t104_fetch_tries(device)) != T104_OK)
		return error;
	if (device->tries == 0)
		return T104_ERR_PIN_LOCKED;
	if ((error = t104_check_not_rejected(&device->identity, pin)) != T104_OK)
		return error;
	if (device->tries == 1 && !device->settings.allow_last_try)
		return T104_ERR_LAST_TRY;
	return T104_OK;
}

static void
accept_login(struct device *device, struct cursor pin)
{
	struct secret *kept = secret_copy(pin.next, pin.left);

	/* Without a kept PIN, a lost channel logs the caller out, which is safe. */
	if (kept != NULL && !kept->locked)
		secret_free(&kept);
	secret_free(&device->login.pin);
	device->login = (struct login){
		.active = true,
		.on_channel = true,
		.owes_logout = true,
		.tries = device->tries,
		.pin = kept,
	};
}

/* For a card that says it bare: WHOAMI can confirm a login, though it can never deny one. */
static bool
role_confirms(struct device *device)
{
	uint8_t role = ROLE_NONE;

	if (t104_ask_role(device, &role) != T104_OK || role != ROLE_ADMIN)
		return false;
	if (device->channel.firmware == T104_FIRMWARE_UNKNOWN)
		device->channel.firmware = T104_FIRMWARE_GUIDE;
	return true;
}

/* Brings device->tries and login.on_channel up to date, asking only what the answer left open. */
static enum t104_error
learn_from_login(struct device *device, enum t104_error sent, const struct answer *answer)
{
	const bool said_yes = sent == T104_OK && answer->sw == SW_OK;

	if (sent == T104_OK && answer->authentic && (said_yes || answer->sw == SW_SECURITY)) {
		device->login.on_channel = said_yes;
		device->tries = said_yes ? T104_TRIES_MAX : (uint8_t)(device->tries - 1);
		return T104_OK;
	}
	/* On another channel, WHOAMI might speak of an inherited login, not of this PIN. */
	device->login.on_channel = said_yes && role_confirms(device);
	if (device->login.on_channel && device->tries == T104_TRIES_MAX)
		return T104_OK;
	return t104_fetch_tries(device);
}

enum t104_error
t104_judge_login(
    struct device *device, struct cursor pin, enum t104_error sent, const struct answer *answer)
{
	const uint8_t tries_before = device->tries;
	const bool owed_logout = device->login.owes_logout;
	enum t104_error error;

	device->login.owes_logout = !device->gone;
	error = learn_from_login(device, sent, answer);
	if (error == T104_OK && device->tries < tries_before) {
		t104_note_rejected(&device->identity, pin);
		device->login.owes_logout = owed_logout;
		error = device->tries > 0 ? T104_ERR_PIN_INCORRECT : T104_ERR_PIN_LOCKED;
	} else if (error == T104_OK && device->login.on_channel) {
		accept_login(device, pin);
		return T104_OK;
	}
	t104_forget_login(device);
	return error != T104_OK ? error : T104_ERR_LOGIN_UNCONFIRMED;
}

static enum t104_error
send_pin(struct device *device, struct cursor pin, uint8_t p1, uint16_t *sw)
{
	const struct command login = { CLA_ENVELOPED, INS_LOGIN, p1, 0, pin.next, pin.left, 0 };
	struct answer answer;
	const enum t104_error sent = t104_send(device, &login, &answer);

	*sw = answer.sw;
	return t104_judge_login(device, pin, sent, &answer);
}

bool
t104_wants_guide_form(const struct device *device, uint16_t sw)
{
	/* The published code takes either form, so from that card such an answer is forged. */
	return device->channel.firmware != T104_FIRMWARE_PUBLISHED &&
	    (sw == SW_PARAMETERS || sw == SW_ROLE);
}

/* The answer to a logout shows which card this is, which a first login does not know yet. */
static bool
may_send_guide_form(struct device *device, uint16_t sw, uint8_t tries_before)
{
	if (!t104_wants_guide_form(device, sw) || device->tries != tries_before)
		return false;
	if (t104_send_logout(device) != T104_OK || t104_fetch_tries(device) != T104_OK)
		return false;
	return t104_wants_guide_form(device, sw) && device->tries == tries_before;
}

/* The tries have just been read. The PIN is repeated only after they were shown not to fall. */
static enum t104_error
present_pin(struct device *device, struct cursor pin)
{
	const uint8_t tries_before = device->tries;
	uint8_t p1 = ROLE_ADMIN;
	uint16_t sw = 0;
	enum t104_error error = send_pin(device, pin, p1, &sw);

	if (error == T104_ERR_LOGIN_UNCONFIRMED && may_send_guide_form(device, sw, tries_before)) {
		p1 = ROLE_NONE;
		error = send_pin(device, pin, p1, &sw);
	}
	/* A card that ends the channel at a counter slip could otherwise never be logged in to. */
	if (error == T104_ERR_LOGIN_UNCONFIRMED && sw == SW_OK && device->tries == T104_TRIES_MAX &&
	    device->channel.firmware != T104_FIRMWARE_PUBLISHED && t104_relearn_counting(device))
		error = send_pin(device, pin, p1, &sw);
	if (error != T104_OK && device->login.owes_logout)
		(void)t104_send_logout(device);
	return error;
}

enum t104_error
t104_authenticate(struct device *device, struct cursor pin)
{
	const enum t104_error error = t104_guard_pin(device, pin);

	return error != T104_OK ? error : present_pin(device, pin);
}

enum t104_error
t104_need_admin(struct device *device)
{
	struct secret *pin;
	enum t104_error error;

	if (!device->login.active)
		return T104_ERR_NOT_LOGGED_IN;
	if ((error = t104_fetch_tries(device)) != T104_OK)
		return error;
	if (device->login.on_channel && device->tries == device->login.tries)
		return T104_OK;
	/* Taken out of the login, so that it is tried once whatever happens. */
	pin = device->login.pin;
	device->login.pin = NULL;
	if (pin == NULL || device->tries != device->login.tries ||
	    t104_check_pairing(device->card) != T104_OK ||
	    present_pin(device, cursor_over(pin->data, pin->len)) != T104_OK) {
		t104_forget_login(device);
		if (device->login.owes_logout)
			(void)t104_send_logout(device);
		error = device->gone ? T104_ERR_REMOVED : T104_ERR_NOT_LOGGED_IN;
	}
	secret_free(&pin);
	return error;
}

enum t104_error
t104_login(sc_card_t *card, struct cursor pin)
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error : t104_end(device, t104_authenticate(device, pin));
}

bool
t104_logged_in(const sc_card_t *card)
{
	return device_of(card)->login.active;
}

bool
t104_known_tries(const sc_card_t *card, uint8_t *tries)
{
	*tries = device_of(card)->tries;
	return device_of(card)->tries_known;
}
