/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The office's blocklist, and the cards that it has replaced. */
#include "money/station/folder.h"
#include "money/till/blocklist.h"
#include "money/till/journal.h"
#include "money/till/purpose.h"

#include <string.h>

bool
station_block(struct station *office, const char *serial, struct failure *error)
{
	if (!station_check_office(office, "block a card", error))
		return false;
	return blocklist_add(station_path(office, STATION_BLOCKLIST).text, serial, error);
}

/*
 * The office's own journal shows what came of its replacements, which may have been taken back. So
 * the note alone counts only if it came with the news of another copy of the office.
 */
static bool
find_if_replaced_elsewhere(
    const struct station *office, const char *serial, bool *elsewhere, struct failure *error)
{
	const struct purpose purpose = purpose_for(PURPOSE_REPLACES, serial, 0, 0);
	struct journal_entry load = { 0 };
	struct database journal;
	char id[T104_ID_SIZE];
	bool ok;

	if (!(*elsewhere = set_find(&office->replaced, serial) != NULL))
		return true;
	purpose_spell(&purpose, id);
	ok = database_open(
	    &journal, station_path(office, STATION_JOURNAL).text, DATABASE_LOOK, error);
	if (ok)
		ok = journal_next_load(&journal, id, 0, &load, error);
	database_close(&journal);
	*elsewhere = load.number == 0;
	return ok;
}

static bool
find_if_replaced(
    const struct station *office, const char *serial, bool *replaced, struct failure *error)
{
	struct books *books;

	if (!station_audit(office, (struct audit_request){ .serial = serial }, &books, error))
		return false;
	*replaced = books->card.replacement.serial[0] != '\0';
	books_free(books);
	return *replaced ? true : find_if_replaced_elsewhere(office, serial, replaced, error);
}

static bool
lift_block(struct station *office, const char *serial, struct failure *error)
{
	char *const noted = set_find(&office->replaced, serial);

	if (!blocklist_remove(station_path(office, STATION_BLOCKLIST).text, serial, error))
		return false;
	if (noted != NULL)
		memset(noted, 0, T104_SERIAL_LEN);
	set_sort(&office->replaced);
	return station_save(office, error);
}

bool
station_unblock(struct station *office, const char *serial, struct failure *error)
{
	bool replaced = false;

	if (!station_check_office(office, "unblock a card", error) ||
	    !find_if_replaced(office, serial, &replaced, error))
		return false;
	if (replaced)
		return failure_set_hinted(error, T104_ERR_BLOCKED_CARD,
		    "To use it again, run \"t104-tool applets delete purse.cap\", and then provision with --install purse.cap.",
		    "card %s was replaced, so its balance is on another card", serial);
	return lift_block(office, serial, error);
}

static bool
check_replaceable(const struct station *office, const char *serial, const struct card_report *card,
    struct failure *error)
{
	bool elsewhere = false;

	if (!card->known)
		return failure_set_hinted(error, T104_ERR_STATION,
		    "Check the serial, and sync the desk that loaded it.",
		    "the journals at %s have no receipt of card %s", office->name, serial);
	if (!find_if_replaced_elsewhere(office, serial, &elsewhere, error))
		return false;
	if (elsewhere && card->replacement.serial[0] == '\0')
		return failure_set_hinted(error, T104_ERR_OFFICE_BEHIND,
		    "Run \"t104-tool wallet log\" here with its replacement. If that was lost unused, block it, and load the balance with --id for-SERIAL.",
		    "card %s was replaced by a copy of %s whose journal is not here", serial,
		    office->name);
	if (card->replacement.amount > 0 && card->replacement.id[0] == '\0')
		return failure_set_hinted(error, T104_ERR_NOT_SYNCED,
		    "Sync every station. \"t104-tool audit --serial\" shows what is in doubt.",
		    "the balance of card %s is too uncertain to be moved", serial);
	return true;
}

bool
station_plan_replacement(
    const struct station *office, const char *serial, struct books **books, struct failure *error)
{
	*books = NULL;
	if (!station_check_office(office, "replace a card", error) ||
	    !station_check_current(office, error))
		return false;
	if (!station_audit(office, (struct audit_request){ .serial = serial }, books, error))
		return false;
	return check_replaceable(office, serial, &(*books)->card, error);
}

bool
station_note_replaced(struct station *office, const char *serial, struct failure *error)
{
	if (!station_block(office, serial, error))
		return false;
	if (set_add(&office->replaced, serial) == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	set_sort(&office->replaced);
	return station_save(office, error);
}

bool
station_note_new_purse(struct station *office, const char *serial, struct failure *error)
{
	bool replaced = false;

	if (!find_if_replaced(office, serial, &replaced, error))
		return false;
	if (!replaced && set_find(&office->replaced, serial) == NULL)
		return true;
	return lift_block(office, serial, error);
}
