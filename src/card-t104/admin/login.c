/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Sending the PIN. Five wrong ones lock the card for ever, so each one goes out from here. */
#include "card-t104/admin/admin.h"
#include "card-t104/admin/pairing.h"
#include "card-t104/admin/rejected.h"
#include "card-t104/protocol/parse.h"

#include <libopensc/log.h>

enum t104_error
admin_read_tries(struct admin *admin)
{
	struct answer answer;
	enum t104_error error = channel_read(admin->link, &read_tries, &answer);

	/* FF, the guide's answer for an unknown role, must not pass for 255 tries. */
	if (error == T104_OK)
		error = t104_decode_byte(first_byte(&answer), INT8_MAX, &admin->tries);
	admin->tries_known = error == T104_OK;
	if (error == T104_OK)
		rejected_update(&admin->link->identity, admin->tries);
	return error;
}

static enum t104_error
check_card(struct admin *admin)
{
	enum t104_error error;

	if ((error = pairing_check(admin->settings, &admin->link->identity)) != T104_OK)
		return error;
	if ((error = admin_read_tries(admin)) != T104_OK)
		return error;
	return admin->tries == 0 ? T104_ERR_PIN_LOCKED : T104_OK;
}

static enum t104_error
check_last_try(const struct admin *admin)
{
	return admin->tries == 1 && !admin->settings->allow_last_try ? T104_ERR_LAST_TRY : T104_OK;
}

enum t104_error
admin_check_login(struct admin *admin)
{
	const enum t104_error error = check_card(admin);

	return error != T104_OK ? error : check_last_try(admin);
}

enum t104_error
admin_guard_pin(struct admin *admin, struct cursor pin)
{
	enum t104_error error;

	if ((error = t104_check_pin(pin)) != T104_OK)
		return error;
	if ((error = check_card(admin)) != T104_OK)
		return error;
	if ((error = rejected_check(&admin->link->identity, pin)) != T104_OK)
		return error;
	return check_last_try(admin);
}

void
admin_expect_pin(const struct admin *admin, struct cursor pin)
{
	sc_do_log(admin->link->card->ctx, SC_LOG_DEBUG_NORMAL, NULL, 0, NULL,
	    "t104: WARNING: this log holds a login, which can be replayed. It is as good as the PIN until the PIN is changed.");
	/* The note is slow, so at five tries it waits for the answer. A kill then costs a try. */
	if (admin->tries < T104_TRIES_MAX)
		rejected_note(&admin->link->identity, pin, admin->tries);
}

static void
accept_login(struct admin *admin, struct cursor pin)
{
	struct secret *kept = secret_copy(pin.next, pin.left);

	/* Without a kept PIN, a lost channel logs the caller out, which is safe. */
	if (kept != NULL && !kept->locked)
		secret_free(&kept);
	secret_free(&admin->login.pin);
	admin->login = (struct login){
		.active = true,
		.channel = admin->link->agreements,
		.owes_logout = true,
		.tries = admin->tries,
		.pin = kept,
	};
}

/* For a card that says it bare: WHOAMI can confirm a login, though it can never deny one. */
static bool
role_confirms(struct admin *admin)
{
	uint8_t role = ROLE_NONE;

	if (admin_ask_role(admin, &role) != T104_OK || role != ROLE_ADMIN)
		return false;
	link_note_guide_card(admin->link);
	return true;
}

/* Brings admin->tries and login.channel up to date, asking only what the answer left open. */
static enum t104_error
learn_from_login(struct admin *admin, enum t104_error sent, const struct answer *answer)
{
	const bool said_yes = sent == T104_OK && answer->sw == SW_OK;

	if (sent == T104_OK && answer->authentic && (said_yes || answer->sw == SW_SECURITY)) {
		admin->login.channel = said_yes ? admin->link->agreements : 0;
		admin->tries = said_yes ? T104_TRIES_MAX : (uint8_t)(admin->tries - 1);
		return T104_OK;
	}
	/* On another channel, WHOAMI might speak of an inherited login, not of this PIN. */
	admin->login.channel = said_yes && role_confirms(admin) ? admin->link->agreements : 0;
	if (admin_login_on_channel(admin) && admin->tries == T104_TRIES_MAX)
		return T104_OK;
	return admin_read_tries(admin);
}

enum t104_error
admin_judge_login(
    struct admin *admin, struct cursor pin, enum t104_error sent, const struct answer *answer)
{
	const uint8_t tries_before = admin->tries;
	const bool owed_logout = admin->login.owes_logout;
	enum t104_error error;

	admin_set_owes_logout(admin, true);
	error = learn_from_login(admin, sent, answer);
	if (tries_before == T104_TRIES_MAX && (error != T104_OK || admin->tries < tries_before))
		rejected_note(&admin->link->identity, pin, tries_before);
	if (error == T104_OK)
		rejected_update(&admin->link->identity, admin->tries);
	if (error == T104_OK && admin->tries < tries_before) {
		admin_set_owes_logout(admin, owed_logout);
		error = admin->tries > 0 ? T104_ERR_PIN_INCORRECT : T104_ERR_PIN_LOCKED;
	} else if (error == T104_OK && admin_login_on_channel(admin)) {
		accept_login(admin, pin);
		return T104_OK;
	}
	admin_forget_login(admin);
	return error != T104_OK ? error : T104_ERR_LOGIN_UNCONFIRMED;
}

static enum t104_error
send_pin(struct admin *admin, struct cursor pin, uint8_t p1, uint16_t *sw)
{
	const struct command login = { CLA_ENVELOPED, INS_LOGIN, p1, 0, pin.next, pin.left, 0 };
	struct answer answer;
	enum t104_error sent;

	admin_expect_pin(admin, pin);
	sent = link_send(admin->link, &login, &answer);
	*sw = answer.sw;
	return admin_judge_login(admin, pin, sent, &answer);
}

bool
admin_wants_guide_form(const struct admin *admin, uint16_t sw)
{
	/* The published code takes either form, so from that card such an answer is forged. */
	return admin->link->channel.firmware != T104_FIRMWARE_PUBLISHED &&
	    (sw == SW_PARAMETERS || sw == SW_ROLE);
}

/* The answer to a logout shows which card this is, which a first login does not know yet. */
static bool
may_send_guide_form(struct admin *admin, uint16_t sw, uint8_t tries_before)
{
	if (!admin_wants_guide_form(admin, sw) || admin->tries != tries_before)
		return false;
	if (admin_send_logout(admin, false) != T104_OK)
		return false;
	if (admin_read_tries(admin) != T104_OK)
		return false;
	return admin_wants_guide_form(admin, sw) && admin->tries == tries_before;
}

/* The tries have just been read. The PIN is repeated only after they were shown not to fall. */
static enum t104_error
present_pin(struct admin *admin, struct cursor pin)
{
	const uint8_t tries_before = admin->tries;
	const struct a03_session *const channel = &admin->link->channel;
	bool skipped_bare = channel->skips_bare;
	uint8_t p1 = ROLE_ADMIN;
	uint16_t sw = 0;
	enum t104_error error = send_pin(admin, pin, p1, &sw);

	if (error == T104_ERR_LOGIN_UNCONFIRMED && may_send_guide_form(admin, sw, tries_before)) {
		p1 = ROLE_NONE;
		skipped_bare = channel->skips_bare;
		error = send_pin(admin, pin, p1, &sw);
	}
	/*
	 * A card that ends the channel at a counter slip could otherwise never be logged in to. It
	 * must count otherwise than we did when we sent the PIN, or that was not the cause.
	 */
	if (error == T104_ERR_LOGIN_UNCONFIRMED && sw == SW_OK && admin->tries == T104_TRIES_MAX &&
	    channel->firmware != T104_FIRMWARE_PUBLISHED && channel->skips_bare == skipped_bare &&
	    channel_relearn_counting(admin->link))
		error = send_pin(admin, pin, p1, &sw);
	if (error != T104_OK && admin->login.owes_logout)
		(void)admin_send_logout(admin, false);
	return error;
}

enum t104_error
admin_log_in(struct admin *admin, struct cursor pin)
{
	const enum t104_error error = admin_guard_pin(admin, pin);

	return error != T104_OK ? error : present_pin(admin, pin);
}

enum t104_error
admin_log_in_untried(struct admin *admin, struct cursor pin)
{
	const enum t104_error error = admin_guard_pin(admin, pin);
	const bool could_be_sent =
	    error == T104_OK || error == T104_ERR_PIN_REPEATED || error == T104_ERR_LAST_TRY;

	if (could_be_sent && admin->tries < T104_TRIES_MAX)
		return T104_ERR_NOT_NEW;
	return error != T104_OK ? error : present_pin(admin, pin);
}

static enum t104_error
log_in_again(struct admin *admin, const struct secret *pin)
{
	enum t104_error error;

	if (pin == NULL || admin->tries != admin->login.tries)
		return T104_ERR_NOT_LOGGED_IN;
	if ((error = pairing_check(admin->settings, &admin->link->identity)) != T104_OK)
		return error;
	return present_pin(admin, cursor_over(pin->data, pin->len));
}

enum t104_error
admin_need_login(struct admin *admin)
{
	struct secret *pin;
	enum t104_error error;

	if (!admin->login.active)
		return T104_ERR_NOT_LOGGED_IN;
	if ((error = admin_read_tries(admin)) != T104_OK)
		return error;
	if (admin_login_on_channel(admin) && admin->tries == admin->login.tries)
		return T104_OK;
	/* Taken out of the login, so that it is tried once whatever happens. */
	pin = admin->login.pin;
	admin->login.pin = NULL;
	error = log_in_again(admin, pin);
	secret_free(&pin);
	if (error == T104_OK)
		return T104_OK;
	admin_forget_login(admin);
	if (admin->login.owes_logout)
		(void)admin_send_logout(admin, false);
	return admin->link->gone ? T104_ERR_REMOVED : T104_ERR_NOT_LOGGED_IN;
}
