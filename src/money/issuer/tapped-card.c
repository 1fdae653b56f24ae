/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/tapped-card.h"

#include <stdarg.h>
#include <stdio.h>

/* Where a guess cannot be written down, the next command would repeat it. */
enum { UNRECORDED_GUESS_MIN_TRIES = 4 };
enum { SPREADSHEET_DIGITS = 15 };

static void
vouch(const struct tapped_card *tapped)
{
	if (known_has_key(&tapped->known))
		t104_vouch_for_key(tapped->card, tapped->known.key);
}

bool
tapped_connect(struct tapped_card *tapped)
{
	tapped->wallet = tapped->caller->find_card(tapped->caller->context, tapped->error);
	if (tapped->wallet == NULL)
		return false;
	tapped->card = tapped->wallet->card;
	vouch(tapped);
	return true;
}

bool
tapped_pair(struct tapped_card *tapped)
{
	return tapped->caller->pair(tapped->caller->context, tapped->error);
}

const char *
tapped_serial(const struct tapped_card *tapped)
{
	return t104_identity(tapped->card)->serial;
}

void
tapped_warn(const struct tapped_card *tapped, const char *format, ...)
{
	char text[FAILURE_MESSAGE_MAX];
	va_list args;

	va_start(args, format);
	(void)vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	tapped->caller->warn(text, tapped->caller->context);
}

/* The PIN log restores such a PIN, but a record that is saved under a new name has no PIN log. */
void
tapped_warn_of_fragile_pin(const struct tapped_card *tapped, struct cursor pin)
{
	const bool is_long = pin.left > SPREADSHEET_DIGITS;

	if (is_long || cursor_u8(&pin) == '0')
		tapped_warn(tapped,
		    "a spreadsheet would %s, and the wrong PIN would then cost a try; "
		    "keep this one as text, or choose another",
		    is_long ? "round a PIN of more than 15 digits" :
			      "drop this PIN's leading zero");
}

static bool
store(struct tapped_card *tapped, struct failure *error)
{
	if (record_store(tapped->record, t104_identity(tapped->card), &tapped->known, error))
		return true;
	tapped->save_failed = true;
	return false;
}

bool
tapped_save(struct tapped_card *tapped)
{
	return store(tapped, tapped->error);
}

bool
tapped_advance(struct tapped_card *tapped, enum card_state state)
{
	tapped->known.state = state;
	return tapped_save(tapped);
}

static void
warn_not_updated(const struct tapped_card *tapped, const struct failure *cause)
{
	tapped_warn(tapped, "the record was not brought up to date: %s", cause->message);
}

static bool
can_save(const struct tapped_card *tapped)
{
	return tapped->record->writable && !tapped->save_failed;
}

void
tapped_save_or_warn(struct tapped_card *tapped)
{
	struct failure cause;

	if (can_save(tapped) && !store(tapped, &cause))
		warn_not_updated(tapped, &cause);
}

static bool
find(struct tapped_card *tapped)
{
	return record_find(
	    tapped->record, t104_identity(tapped->card), &tapped->known, tapped->error);
}

/* The card is looked up again, since another writer may have come before us. */
static bool
become_writer(struct tapped_card *tapped)
{
	struct failure cause;
	struct record writer;

	if (!record_open(&writer, tapped->record->path, RECORD_UPDATE, &cause)) {
		warn_not_updated(tapped, &cause);
		return true;
	}
	record_close(tapped->record);
	*tapped->record = writer;
	return find(tapped);
}

static void
restore_row(struct tapped_card *tapped)
{
	const struct record *const record = tapped->record;
	const char *const serial = tapped_serial(tapped);
	const char *outcome;

	tapped_save_or_warn(tapped);
	outcome = can_save(tapped) ? ", and the row is put back" : "";
	if (tapped->known.fault == ROW_MISSING)
		tapped_warn(tapped, "%s has no row for card %s; its PIN is taken from %s%s",
		    record->path, serial, record->pin_log.path, outcome);
	else
		tapped_warn(tapped,
		    "%s, row %zu: the %s of card %s is mangled or out of date; it is taken from %s%s",
		    record->path, tapped->known.row,
		    tapped->known.fault == ROW_WRONG_PIN ? "PIN" : "state or key", serial,
		    record->pin_log.path, outcome);
}

bool
tapped_look_up(struct tapped_card *tapped)
{
	const struct known_card *const known = &tapped->known;

	if (!find(tapped))
		return false;
	if (!tapped->record->writable && (known->fault != ROW_FINE || known_in_doubt(known)) &&
	    !become_writer(tapped))
		return false;
	if (known->fault != ROW_FINE)
		restore_row(tapped);
	vouch(tapped);
	return true;
}

/* False if the guess must not be made. */
static bool
note_guess(struct tapped_card *tapped, enum pin_role role, uint8_t tries)
{
	tapped->known.pins[role].tried_at = tries;
	tapped_save_or_warn(tapped);
	return can_save(tapped) || tries >= UNRECORDED_GUESS_MIN_TRIES;
}

static bool
refuse_to_guess(const struct tapped_card *tapped, const char *reason)
{
	return failure_set(tapped->error, T104_ERR_PIN_IN_DOUBT, "no PIN was sent to card %s: %s",
	    tapped_serial(tapped), reason);
}

/* Each PIN is guessed once, the likeliest first, so no card is guessed down to its last try. */
static bool
guess(struct tapped_card *tapped, enum pin_role *role)
{
	static const enum pin_role usual[PIN_ROLE_COUNT] = { PIN_CURRENT, PIN_OLD, PIN_OTHER };
	static const enum pin_role edited[PIN_ROLE_COUNT] = { PIN_OTHER, PIN_CURRENT, PIN_OLD };
	const struct known_card *const known = &tapped->known;
	error_code rejection = T104_OK;

	for (size_t i = 0; i < PIN_ROLE_COUNT; i++) {
		error_code result;
		uint8_t tries = 0;

		*role = known->edited ? edited[i] : usual[i];
		if (known->pins[*role].pin == NULL)
			continue;
		if (!check_result(t104_check_login(tapped->card), tapped->error))
			return false;
		(void)t104_known_tries(tapped->card, &tries);
		/* The tries show how a guess went, even if its answer was lost. */
		if (tries < known->pins[*role].tried_at)
			continue;
		/* --last-try is for a last try that the person knew about. */
		if (rejection == T104_ERR_PIN_INCORRECT && tries == 1)
			break;
		if (!note_guess(tapped, *role, tries))
			return refuse_to_guess(tapped,
			    "it may have one of several, and the record cannot be written to note a guess");
		result = t104_login(tapped->card, known_pin(known, *role));
		if (result != T104_ERR_PIN_INCORRECT && result != T104_ERR_PIN_REPEATED)
			return check_result(result, tapped->error);
		if (rejection != T104_ERR_PIN_INCORRECT)
			rejection = result;
	}
	if (rejection != T104_OK)
		return check_result(rejection, tapped->error);
	return refuse_to_guess(tapped, "it has rejected each one that the record holds for it");
}

bool
tapped_try_pins(struct tapped_card *tapped, enum pin_role *role)
{
	if (known_in_doubt(&tapped->known))
		return guess(tapped, role);
	*role = PIN_CURRENT;
	return check_result(
	    t104_login(tapped->card, known_pin(&tapped->known, PIN_CURRENT)), tapped->error);
}

bool
tapped_log_in(struct tapped_card *tapped)
{
	struct known_card *const known = &tapped->known;
	enum pin_role role = PIN_CURRENT;

	if (!tapped_try_pins(tapped, &role))
		return false;
	if (!known_in_doubt(known))
		return true;
	if (known->edited && role != PIN_OTHER)
		tapped_warn(tapped,
		    "%s, row %zu: card %s does not have this PIN, but the one in %s",
		    tapped->record->path, known->row, tapped_serial(tapped),
		    tapped->record->pin_log.path);
	if (known->pins[PIN_OLD].pin != NULL && role != PIN_OTHER)
		tapped_warn(tapped, "a change of PIN was cut off, and card %s has the %s PIN",
		    tapped_serial(tapped), role == PIN_OLD ? "old" : "new");
	if (known->edited && role == PIN_OTHER)
		tapped_warn_of_fragile_pin(tapped, known_pin(known, role));
	known_confirm_pin(known, role);
	tapped_save_or_warn(tapped);
	return true;
}
