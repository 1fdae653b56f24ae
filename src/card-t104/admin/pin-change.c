/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Changing the PIN. Unless the card answers under the MAC, it counts when the new PIN logs in. */
#include "card-t104/admin/admin.h"

/* Unless the answer is authentic, the result is only what the card seemed to say. */
static enum t104_error
send_change(struct admin *admin, struct cursor pin, struct answer *answer)
{
	struct command change = { CLA_ENVELOPED, INS_UPDATE, UPDATE_PIN, ROLE_ADMIN, pin.next,
		pin.left, 0 };
	enum t104_error error = link_send(admin->link, &change, answer);

	if (error == T104_OK && admin_wants_guide_form(admin, answer->sw) &&
	    admin_read_tries(admin) == T104_OK && admin->tries == admin->login.tries &&
	    admin_login_on_channel(admin)) {
		change.p2 = ROLE_NONE;
		error = link_send(admin->link, &change, answer);
	}
	return error == T104_OK ? t104_error_from_sw(answer->sw) : T104_ERR_NOT_APPLIED;
}

static enum t104_error
test_new_pin(
    struct admin *admin, struct cursor old_pin, struct cursor new_pin, enum t104_error cause)
{
	enum t104_error error;

	/* The old login must not vouch for the new PIN. */
	admin_forget_login(admin);
	if ((error = admin_send_logout(admin, false)) == T104_OK)
		error = admin_log_in(admin, new_pin);
	if (error == T104_OK)
		return T104_OK;
	if (error != T104_ERR_PIN_INCORRECT)
		return T104_ERR_PIN_CHANGE_UNKNOWN;
	/* The old PIN still stands. Logging in with it gives back the try that the test cost. */
	(void)admin_log_in(admin, old_pin);
	return cause != T104_OK ? cause : T104_ERR_NOT_APPLIED;
}

/* A mistyped old PIN ends the card's login, but not the caller's. The kept PIN renews it. */
static enum t104_error
check_old_pin(struct admin *admin, struct cursor old_pin)
{
	const struct secret *const kept = admin->login.pin;
	const uint8_t tries_at_login = admin->login.tries;
	struct secret *copy;
	enum t104_error error;

	if (secret_equals(kept, old_pin.next, old_pin.left))
		return admin_need_login(admin);
	copy = kept != NULL ? secret_copy(kept->data, kept->len) : NULL;
	error = admin_log_in(admin, old_pin);
	if (error == T104_ERR_PIN_INCORRECT && copy != NULL && admin->tries + 1 == tries_at_login)
		(void)admin_log_in(admin, secret_cursor(copy));
	secret_free(&copy);
	return error;
}

enum t104_error
admin_change_pin(struct admin *admin, struct cursor old_pin, struct cursor new_pin)
{
	const bool was_logged_in = admin->login.active;
	struct answer answer;
	enum t104_error error;

	if ((error = check_old_pin(admin, old_pin)) != T104_OK)
		return error;
	error = send_change(admin, new_pin, &answer);
	if (!answer.authentic)
		return test_new_pin(admin, old_pin, new_pin, error);
	if (error != T104_OK)
		return error;
	/* The change ended the card's login. It stands even if logging in again fails. */
	admin_forget_login(admin);
	if (was_logged_in)
		(void)admin_log_in(admin, new_pin);
	return T104_OK;
}

void
admin_note_raw_pin_change(struct admin *admin)
{
	/* The kept PIN may be wrong now, and must not be tried again. */
	secret_free(&admin->login.pin);
}
