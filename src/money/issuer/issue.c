/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Issuing one card, in steps that can be cut off anywhere and taken up again. */
#include "common/crypto.h"
#include "common/text.h"
#include "money/issuer/opening-load.h"
#include "money/issuer/order.h"

#include <stdlib.h>
#include <string.h>

enum { PIN_DIGITS = 10 };

struct issuing {
	struct batch *batch;
	struct order order; /* the one that this card was started under */
	error_code purse;   /* T104_OK if it is issued under our keys, or this run has none */
	bool anew;          /* the record had it further than the card is */
	struct tapped_card tapped;
};

bool
issuer_check_record(const char *path, bool *is_new, struct failure *error)
{
	*is_new = record_is_new(path);
	return record_check_name(path, RECORD_CREATE, error);
}

bool
issuer_open_batch(struct batch *batch, const char *path, struct failure *error)
{
	if ((batch->record = malloc(sizeof(*batch->record))) == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	if (!record_open(batch->record, path, RECORD_CREATE, error))
		return false;
	if (file_is_exposed(batch->record->pin_log.path))
		till_warn(batch->till, FILE_EXPOSED, path);
	return true;
}

void
issuer_close_batch(struct batch *batch)
{
	if (batch->record != NULL)
		record_close(batch->record);
	free(batch->record);
	batch->record = NULL;
	loader_close(&batch->loader);
}

static bool
confirm_pin(struct tapped_card *tapped, enum pin_role role)
{
	known_confirm_pin(&tapped->known, role);
	return tapped_advance(tapped, STATE_PIN_SET);
}

/* Rule 11: the old PIN, which the card has just accepted, and the new one go to disk first. */
static bool
give_pin(struct tapped_card *tapped, struct cursor old_pin, struct cursor new_pin)
{
	struct known_card *const known = &tapped->known;

	memcpy(known->key, t104_identity(tapped->card)->key, T104_KEY_LEN);
	if (!known_begin_change(known, old_pin, new_pin))
		return failure_set_code(tapped->error, T104_ERR_MEMORY);
	if (!tapped_advance(tapped, STATE_PENDING))
		return false;
	if (!check_result(t104_change_pin(tapped->card, known_pin(known, PIN_OLD),
			      known_pin(known, PIN_CURRENT)),
		tapped->error))
		return false;
	return confirm_pin(tapped, PIN_CURRENT);
}

static struct cursor
first_pin(const struct batch *batch)
{
	return batch->first_pin != NULL ? secret_cursor(batch->first_pin) :
					  text_of(T104_FACTORY_PIN);
}

/* Someone else's card, tapped in run after run, must not be guessed down to its last try. */
static bool
log_in_to_new_card(const struct batch *batch, const struct tapped_card *tapped)
{
	const error_code result = batch->first_pin != NULL ?
	    t104_login(tapped->card, first_pin(batch)) :
	    t104_login_factory(tapped->card);

	if (result == T104_ERR_PIN_INCORRECT && batch->first_pin == NULL)
		return failure_set_hinted(tapped->error, result,
		    "If you have changed its PIN, give that in T104_PIN. When no try is left, the card is locked for ever.",
		    "wrong PIN: it does not have the factory PIN");
	if (result != T104_ERR_NOT_NEW)
		return check_result(result, tapped->error);
	return failure_set(tapped->error, result,
	    "it is not in the record and has had a wrong PIN, so the factory PIN was not tried");
}

/* The row is written only for a card that has shown itself to be new. */
static bool
start_new_card(const struct batch *batch, struct tapped_card *tapped)
{
	struct secret *pin;
	bool ok;

	if (!log_in_to_new_card(batch, tapped))
		return false;
	pin = secret_new(PIN_DIGITS);
	if (pin != NULL && crypto_random_digits(pin->data, PIN_DIGITS))
		ok = give_pin(tapped, first_pin(batch), secret_cursor(pin));
	else
		ok = failure_set_code(tapped->error, T104_ERR_MEMORY);
	secret_free(&pin);
	return ok;
}

/* Release 0.1 did not record the first PIN, so this run's stands in. False without memory. */
static bool
add_first_pin(const struct batch *batch, struct known_card *known)
{
	if (known->pins[PIN_OLD].pin == NULL)
		return known_set_pin(known, PIN_OLD, first_pin(batch));
	/* The first PIN of an earlier run is only a guess too, until the card has accepted it. */
	if (batch->first_pin == NULL || known->edited ||
	    known_pin_is(known, PIN_OLD, first_pin(batch)))
		return true;
	return known_set_pin(known, PIN_OTHER, first_pin(batch));
}

static bool
resume_pin_change(const struct batch *batch, struct tapped_card *tapped)
{
	struct known_card *const known = &tapped->known;
	enum pin_role role = PIN_CURRENT;

	if (!add_first_pin(batch, known))
		return failure_set_code(tapped->error, T104_ERR_MEMORY);
	if (!tapped_try_pins(tapped, &role))
		return false;
	if (role == PIN_CURRENT || (role == PIN_OTHER && known->edited))
		return confirm_pin(tapped, role);
	return give_pin(tapped, known_pin(known, role), known_pin(known, PIN_CURRENT));
}

/* Leaves the card with a PIN of its own, and logged in. */
static bool
set_pin(struct issuing *issuing)
{
	struct tapped_card *const tapped = &issuing->tapped;

	/* Nobody is asked to pair a whole box, unless the card would get no PIN otherwise. */
	if (t104_check_pairing(tapped->card) != T104_OK && !tapped_pair(tapped))
		return false;
	if (tapped->known.state == STATE_PENDING &&
	    !(known_exists(&tapped->known) ? resume_pin_change(issuing->batch, tapped) :
					     start_new_card(issuing->batch, tapped)))
		return false;
	if (t104_logged_in(tapped->card))
		return true;
	return tapped_log_in(tapped);
}

/* An order for the wrong wallet can never be finished, so the next run may give another. */
static bool
judge_wallet(struct tapped_card *tapped, error_code result)
{
	if (known_exists(&tapped->known) &&
	    (result == T104_ERR_NEEDS_KEYS || result == T104_ERR_NO_PURSE ||
		result == T104_ERR_FOREIGN_CARD)) {
		tapped->known.order[0] = '\0';
		if (!tapped_save(tapped))
			return false;
	}
	return check_result(result, tapped->error);
}

static bool
configure(struct issuing *issuing)
{
	const struct order *const order = &issuing->order;
	struct wallet *const wallet = issuing->tapped.wallet;
	error_code result = T104_OK;

	if (order->timeout != 0)
		result = t104_set_timeout(wallet->card, order->timeout);
	if (result == T104_OK && order->wallet)
		result = wallet_set_up(wallet);
	if (result == T104_OK && order->wallet)
		result = wallet_find(wallet);
	return judge_wallet(&issuing->tapped, result);
}

/* A new card gets this run's order, and so does one that release 0.1 started. */
static bool
choose_order(struct issuing *issuing)
{
	const struct order *const ours = &issuing->batch->order;
	struct tapped_card *const tapped = &issuing->tapped;
	char *const kept = tapped->known.order;
	char text[ORDER_TEXT_MAX];

	issuing->order = *ours;
	if (kept[0] == '\0') {
		if (tapped->known.state != STATE_LOADING)
			order_format(ours, kept);
		return true;
	}
	if (!order_parse(kept, &issuing->order))
		return failure_set(tapped->error, T104_ERR_LATER_ORDER,
		    "it was started by a later release, with the order %s", kept);
	if (issuing->order.wallet && strcmp(issuing->order.issuer, ours->issuer) != 0)
		return failure_set(
		    tapped->error, T104_ERR_OTHER_ORDER, "it was started with the order %s", kept);
	order_format(ours, text);
	if (strcmp(kept, text) != 0)
		tapped_warn(tapped, "card %s keeps the order that it was started under: %s",
		    tapped_serial(tapped), kept);
	return true;
}

static bool
finish(struct issuing *issuing)
{
	struct tapped_card *const tapped = &issuing->tapped;
	const struct batch *const batch = issuing->batch;
	struct till *const till = batch->till;

	if (!choose_order(issuing))
		return false;
	if (tapped->known.state == STATE_LOADING)
		return opening_load_resume(tapped, till);
	/* A card whose purse is missing, foreign or unable to start keeps its PIN. */
	if (issuing->order.wallet && issuing->purse != T104_ERR_NOT_ISSUED &&
	    !judge_wallet(tapped, issuing->purse))
		return false;
	if (!set_pin(issuing))
		return false;
	/* Only now has the card proved that it is the one in the record. */
	if (issuing->anew && batch->issuing_anew != NULL &&
	    !batch->issuing_anew(tapped_serial(tapped), batch->context, tapped->error))
		return false;
	if (issuing->anew && !tapped_save(tapped))
		return false;
	if (!configure(issuing))
		return false;
	if (issuing->order.load == 0)
		return true;
	return opening_load_make(tapped, till, issuing->order.load);
}

static error_code
ask_purse(const struct issuing *issuing)
{
	struct t104_wallet_state state;

	if (issuing->batch->order.issuer[0] == '\0')
		return T104_OK;
	return wallet_read_state(issuing->tapped.wallet, &state);
}

/* The card outranks the record: a blank purse where we had issued one was installed anew. */
static bool
notice_new_purse(struct issuing *issuing)
{
	struct tapped_card *const tapped = &issuing->tapped;
	struct known_card *const known = &tapped->known;
	struct order order;

	if (issuing->purse != T104_ERR_NOT_ISSUED || known->state < STATE_LOADING)
		return true;
	/* Installing asks for a purse also on a card that was finished without one. */
	if ((issuing->batch->loader.cap == NULL || known->state == STATE_LOADING) &&
	    (!order_parse(known->order, &order) ||
		strcmp(order.issuer, issuing->batch->order.issuer) != 0))
		return true;
	/* That answer has no tag, and leads to another opening load, so it is asked for twice. */
	if ((issuing->purse = ask_purse(issuing)) != T104_ERR_NOT_ISSUED)
		return true;
	/* Anything can pose as a blank purse, and would be given the card's keys. */
	if (issuing->batch->issuing_anew != NULL &&
	    strcmp(issuing->batch->installed, tapped_serial(tapped)) != 0)
		return failure_set_hinted(tapped->error, T104_ERR_STATION,
		    "Run \"t104-tool applets delete purse.cap\", and then provision with --install purse.cap.",
		    "it was issued before, and has a blank purse that this run has not installed");
	tapped_warn(tapped,
	    "card %s has a new, blank purse, and is issued again; its old balance is not carried over",
	    tapped_serial(tapped));
	if (known->state != STATE_LOADING)
		known->order[0] = '\0';
	known->state = STATE_PIN_SET;
	issuing->anew = true;
	return true;
}

/* Only a card that we could go on to issue gets an applet. */
static bool
install(struct issuing *issuing)
{
	struct loader *const loader = &issuing->batch->loader;
	struct tapped_card *const tapped = &issuing->tapped;
	bool absent = false;
	bool changed;

	if (issuing->purse == T104_ERR_FOREIGN_CARD)
		return true;
	if (loader->cap != NULL &&
	    !loader_find_absent(loader, tapped->wallet, &absent, tapped->error))
		return false;
	/* Nor should money go onto a card that cannot be locked as ordered. */
	if (!absent && issuing->batch->order.lock && tapped->known.state < STATE_LOADING)
		return loader_check_keys(loader, tapped->wallet, tapped->error);
	if (!absent)
		return true;
	if (t104_check_pairing(tapped->card) != T104_OK && !tapped_pair(tapped))
		return false;
	if (!loader_check_container(loader, tapped->card, tapped->error))
		return false;
	if (!(known_exists(&tapped->known) ?
		    check_result(t104_check_login(tapped->card), tapped->error) :
		    log_in_to_new_card(issuing->batch, tapped)))
		return false;
	if (!loader_install(loader, tapped->wallet, &changed, tapped->error))
		return false;
	memcpy(issuing->batch->installed, tapped_serial(tapped), sizeof(issuing->batch->installed));
	issuing->purse = ask_purse(issuing);
	return true;
}

/* Only the card shows whether it has been locked, so this is done at each tap. */
static bool
lock(struct issuing *issuing, bool *was_issued)
{
	const struct order *const ours = &issuing->batch->order;
	struct tapped_card *const tapped = &issuing->tapped;
	struct failure cause;
	struct order kept;
	bool changed;

	if (!ours->lock &&
	    (ours->issuer[0] == '\0' || !order_parse(tapped->known.order, &kept) || !kept.lock))
		return true;
	if (!loader_lock(&issuing->batch->loader, tapped->wallet, &changed, &cause)) {
		return failure_set_hinted(tapped->error, cause.code, cause.hint,
		    "it is issued, but could not be locked: %s", cause.message);
	}
	*was_issued = *was_issued && !changed;
	return true;
}

static bool
issue(struct issuing *issuing, bool *was_issued)
{
	struct tapped_card *const tapped = &issuing->tapped;

	if (!tapped_connect(tapped))
		return false;
	if (!tapped_look_up(tapped))
		return false;
	issuing->purse = ask_purse(issuing);
	if (!install(issuing))
		return false;
	if (!notice_new_purse(issuing))
		return false;
	/* A blank purse can settle nothing. Once it is issued, it shows that it began anew. */
	if (issuing->purse != T104_ERR_NOT_ISSUED &&
	    !till_take_card(issuing->batch->till, tapped->wallet, tapped->error))
		return false;
	*was_issued = tapped->known.state >= STATE_LOAD_UNKNOWN;
	if (!*was_issued) {
		if (!finish(issuing))
			return false;
		return tapped_advance(tapped, STATE_ISSUED);
	}
	if (tapped->known.state == STATE_LOAD_UNKNOWN)
		opening_load_warn_unknown(tapped);
	/* The record may call a card issued that has only had its PIN, or another issuer's keys. */
	return check_result(issuing->purse, tapped->error);
}

bool
issuer_issue_card(struct batch *batch, bool *was_issued, struct failure *error)
{
	struct issuing issuing = { batch, .tapped = { &batch->caller, batch->record, error } };
	bool ok = issue(&issuing, was_issued);

	if (ok)
		ok = lock(&issuing, was_issued);
	batch->record_failed = issuing.tapped.save_failed;
	known_clear(&issuing.tapped.known);
	return ok;
}
