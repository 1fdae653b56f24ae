/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Logging in and changing the PIN, with a record or without one. */
#include "money/issuer/tapped-card.h"

#include <string.h>

static bool
ask_for_pin(struct tapped_card *tapped, enum issuer_pin which, struct secret **pin)
{
	*pin = tapped->caller->give_pin(which, tapped->caller->context, tapped->error);
	if (*pin == NULL)
		return false;
	return tapped_connect(tapped);
}

/* The record is opened before the card is looked for, so that a bad one is refused at once. */
static bool
find_in_record(struct tapped_card *tapped, const char *path, enum record_access access)
{
	if (!record_open(tapped->record, path, access, tapped->error))
		return false;
	if (!tapped_connect(tapped))
		return false;
	return tapped_look_up(tapped);
}

/* Afterwards the card may be sent a PIN, and at least one is known for it. */
static bool
find_pin(struct tapped_card *tapped, const char *path, enum record_access access)
{
	struct known_card *const known = &tapped->known;

	if (path == NULL) {
		if (!tapped_connect(tapped))
			return false;
		if (!tapped_pair(tapped))
			return false;
		return ask_for_pin(tapped, ISSUER_PRESENT_PIN, &known->pins[PIN_CURRENT].pin);
	}
	if (!find_in_record(tapped, path, access))
		return false;
	if (!tapped_pair(tapped))
		return false;
	if (!known_exists(known))
		return failure_set(tapped->error, T104_ERR_NOT_IN_RECORD, "card %s is not in %s",
		    tapped_serial(tapped), path);
	if (known->state == STATE_PENDING)
		return failure_set(tapped->error, T104_ERR_PIN_PENDING,
		    "%s: card %s may not have been given its PIN yet", path, tapped_serial(tapped));
	return true;
}

static void
warn_of_factory_pin(const struct tapped_card *tapped, struct cursor pin)
{
	if (cursor_equals(pin, T104_FACTORY_PIN, strlen(T104_FACTORY_PIN)))
		tapped_warn(
		    tapped, "the factory PIN is still set; change it with: t104-tool pin change");
}

static void
release(struct tapped_card *tapped)
{
	known_clear(&tapped->known);
	record_close(tapped->record);
}

bool
issuer_log_in(const struct issuer_caller *caller, const char *path, struct failure *error)
{
	struct record record = { 0 };
	struct tapped_card tapped = { caller, &record, error };
	bool ok = find_pin(&tapped, path, RECORD_READ);

	if (ok)
		ok = tapped_log_in(&tapped);
	if (ok)
		warn_of_factory_pin(&tapped, known_pin(&tapped.known, PIN_CURRENT));
	release(&tapped);
	return ok;
}

/* Rule 11: both PINs are on disk before the card is changed, until it is known which it has. */
static bool
save_and_change(struct tapped_card *tapped, struct cursor new_pin)
{
	struct known_card *const known = &tapped->known;
	error_code result;

	if (!known_begin_change(known, known_pin(known, PIN_CURRENT), new_pin))
		return failure_set_code(tapped->error, T104_ERR_MEMORY);
	if (!tapped_save(tapped))
		return false;
	result = t104_change_pin(tapped->card, known_pin(known, PIN_OLD), new_pin);
	if (result == T104_ERR_PIN_CHANGE_UNKNOWN)
		return failure_set_hinted(tapped->error, result,
		    "Both PINs are saved. Tap the card and run \"t104-tool pin verify\" with the same "
		    "--record, which finds out.",
		    "%s", wallet_strerror(result));
	known_confirm_pin(known, result == T104_OK ? PIN_CURRENT : PIN_OLD);
	tapped_save_or_warn(tapped);
	return check_result(result, tapped->error);
}

static bool
change(struct tapped_card *tapped, struct cursor new_pin)
{
	if (!check_result(t104_check_new_pin(new_pin), tapped->error))
		return false;
	if (tapped->record->path != NULL) {
		if (!tapped_log_in(tapped))
			return false;
		return save_and_change(tapped, new_pin);
	}
	return check_result(
	    t104_change_pin(tapped->card, known_pin(&tapped->known, PIN_CURRENT), new_pin),
	    tapped->error);
}

bool
issuer_change_pin(const struct issuer_caller *caller, const char *path, struct failure *error)
{
	struct record record = { 0 };
	struct tapped_card tapped = { caller, &record, error };
	struct secret *new_pin = NULL;
	bool ok = find_pin(&tapped, path, RECORD_UPDATE);

	if (ok)
		ok = ask_for_pin(&tapped, ISSUER_NEW_PIN, &new_pin);
	if (ok)
		ok = change(&tapped, secret_cursor(new_pin));
	if (ok) {
		warn_of_factory_pin(&tapped, secret_cursor(new_pin));
		tapped_warn_of_fragile_pin(&tapped, secret_cursor(new_pin));
	}
	secret_free(&new_pin);
	release(&tapped);
	return ok;
}

bool
issuer_verify_card(const struct issuer_caller *caller, const char *path, struct failure *error)
{
	struct record record = { 0 };
	struct tapped_card tapped = { caller, &record, error };
	error_code result;
	bool ok;

	if (!tapped_connect(&tapped))
		return false;
	result = t104_verify_paired(tapped.card);
	if (result != T104_ERR_NOT_PAIRED || path == NULL)
		return check_result(result, error);
	ok = find_in_record(&tapped, path, RECORD_READ);
	if (ok)
		ok = check_result(t104_verify_paired(tapped.card), error);
	release(&tapped);
	return ok;
}
