/* Changing the PIN. Unless the card answers under the MAC, it counts when the new PIN logs in. */
#include "card-t104/device.h"

/* Unless the answer is authentic, the result is only what the card seemed to say. */
static enum t104_error
send_change(struct device *device, struct cursor pin, struct answer *answer)
{
	struct command change = { CLA_ENVELOPED, INS_UPDATE, UPDATE_PIN, ROLE_ADMIN, pin.next,
		pin.left, 0 };
	enum t104_error error = t104_send(device, &change, answer);

	if (error == T104_OK && t104_wants_guide_form(device, answer->sw) &&
	    t104_fetch_tries(device) == T104_OK && device->tries == device->login.tries &&
	    device->login.on_channel) {
		change.p2 = ROLE_NONE;
		error = t104_send(device, &change, answer);
	}
	return error == T104_OK ? t104_error_from_sw(answer->sw) : T104_ERR_NOT_APPLIED;
}

static enum t104_error
test_new_pin(
    struct device *device, struct cursor old_pin, struct cursor new_pin, enum t104_error cause)
{
	enum t104_error error;

	/* The old login must not vouch for the new PIN. */
	t104_forget_login(device);
	if ((error = t104_send_logout(device)) == T104_OK)
		error = t104_authenticate(device, new_pin);
	if (error == T104_OK)
		return T104_OK;
	if (error != T104_ERR_PIN_INCORRECT)
		return T104_ERR_PIN_CHANGE_UNKNOWN;
	/* The old PIN still stands. Logging in with it gives back the try that the test cost. */
	(void)t104_authenticate(device, old_pin);
	return cause != T104_OK ? cause : T104_ERR_NOT_APPLIED;
}

static enum t104_error
change_pin(struct device *device, struct cursor old_pin, struct cursor new_pin)
{
	const bool was_logged_in = device->login.active;
	struct answer answer;
	enum t104_error error;

	if (secret_equals(device->login.pin, old_pin.next, old_pin.left))
		error = t104_need_admin(device);
	else
		error = t104_authenticate(device, old_pin);
	if (error != T104_OK)
		return error;
	t104_clear_rejected(&device->identity, new_pin);
	error = send_change(device, new_pin, &answer);
	if (!answer.authentic)
		return test_new_pin(device, old_pin, new_pin, error);
	if (error != T104_OK)
		return error;
	/* The change ended the card's login. It stands even if logging in again fails. */
	t104_forget_login(device);
	if (was_logged_in)
		(void)t104_authenticate(device, new_pin);
	return T104_OK;
}

enum t104_error
t104_change_pin(sc_card_t *card, struct cursor old_pin, struct cursor new_pin)
{
	struct device *const device = device_of(card);
	const bool was_logged_in = device->login.active;
	enum t104_error error;

	if ((error = t104_check_new_pin(new_pin)) != T104_OK ||
	    (error = t104_begin(device)) != T104_OK)
		return error;
	error = change_pin(device, old_pin, new_pin);
	if (!was_logged_in)
		t104_leave(card);
	return t104_end(device, error);
}
