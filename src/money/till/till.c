/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A till's journal and blocklist, and what it does when they fail. */
#include "common/file.h"
#include "money/till/blocklist.h"
#include "money/till/steps.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool
find_default_path(struct writer *path, bool create, struct failure *error)
{
	int cause = 0;

	if (!file_state_folder(path))
		return failure_set(error, T104_ERR_NO_JOURNAL,
		    "neither XDG_STATE_HOME nor HOME names a folder for the journal");
	if (create && (cause = file_make_directories((const char *)path->data, 0700)) != 0)
		return failure_set(
		    error, T104_ERR_JOURNAL, "%s: %s", (const char *)path->data, strerror(cause));
	writer_printf(path, "/journal.db");
	return true;
}

static bool
open_journal(struct till *till, enum database_access way, struct failure *error)
{
	const char *const named = till->files->named[FILE_JOURNAL].path;
	char buffer[PATH_MAX];
	struct writer default_path = writer_over(buffer, sizeof(buffer));

	if (*named == '\0' && !find_default_path(&default_path, way == DATABASE_CREATE, error))
		return false;
	/* A station is made with its journal, so a new one would hide that sales are missing. */
	if (files_is_stations(till->files, FILE_JOURNAL) && access(named, F_OK) != 0 &&
	    errno == ENOENT)
		return failure_set_hinted(error, T104_ERR_JOURNAL,
		    "Put it back. If it is lost, \"t104-tool station sync\" starts a new one.",
		    "%s has gone", named);
	return database_open(&till->journal, *named != '\0' ? named : buffer, way, error);
}

bool
till_open(struct till *till, enum till_need need, struct failure *error)
{
	static const enum database_access accesses[] = { [TILL_LOOKS] = DATABASE_WRITE,
		[TILL_NOTES] = DATABASE_CREATE,
		[TILL_WRITES] = DATABASE_CREATE,
		[TILL_REMEMBERS] = DATABASE_CREATE,
		[TILL_SETTLES] = DATABASE_WRITE,
		[TILL_READS] = DATABASE_LOOK };
	const bool named = files_has(till->files, FILE_JOURNAL);

	database_close(&till->journal);
	till->strict = need > TILL_WRITES || (need == TILL_WRITES && named);
	if (!check_result(till->files->named[FILE_JOURNAL].error, error))
		return false;
	if (!named && !till->default_journal)
		return true;
	if (open_journal(till, accesses[need], error))
		return true;
	/* Before the first payment, the default journal is simply empty. */
	if (error->code == T104_ERR_NO_JOURNAL && accesses[need] != DATABASE_CREATE &&
	    (need == TILL_LOOKS || !named))
		return true;
	return till_survives(till, error);
}

void
till_close(struct till *till)
{
	database_close(&till->journal);
}

enum t104_wallet_kind
till_wallet_kind(const struct till *till)
{
	return wallet_for(files_keys(till->files));
}

bool
till_has_journal(const struct till *till)
{
	return till->journal.handle != NULL;
}

const char *
till_serial(const struct till *till)
{
	return t104_identity(till->wallet->card)->serial;
}

void
till_warn(const struct till *till, const char *format, ...)
{
	char text[FAILURE_MESSAGE_MAX];
	va_list args;

	va_start(args, format);
	(void)vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	till->caller.notify(
	    &(struct notice){ NOTICE_WARNING, text, NULL, till }, till->caller.context);
}

bool
till_survives(struct till *till, const struct failure *error)
{
	if (till->strict)
		return false;
	till_warn(till, "going on without the journal: %s", error->message);
	database_close(&till->journal);
	return true;
}

bool
till_look(struct till *till, struct failure *error)
{
	/* A strict till is refused its next write. Any other would go on without a journal. */
	if (till_has_journal(till) && !till->strict && database_has_moved(&till->journal) &&
	    !till_open(till, TILL_NOTES, error))
		return false;
	if (!till_has_journal(till))
		return true;
	if (journal_last_number(&till->journal, &till->known, error))
		return true;
	return till_survives(till, error);
}

/* The list is read only now, since it may have grown while the till waited for this card. */
bool
till_check_blocklist(const struct till *till, struct failure *error)
{
	const struct named_file *const list = &till->files->named[FILE_BLOCKLIST];
	bool is_empty;

	if (!blocklist_check(list, till_serial(till), &is_empty, error))
		return false;
	if (is_empty)
		till_warn(till, BLOCKLIST_EMPTY, list->path);
	return true;
}

void
till_judge(struct journal_entry *entry, error_code verdict)
{
	struct writer reason = writer_over(entry->reason, sizeof(entry->reason));

	if (verdict == T104_OK)
		entry->state = ENTRY_DONE;
	else if (verdict == T104_ERR_OUTCOME_UNKNOWN || verdict == T104_ERR_OTHER_KEYS)
		entry->state = entry->transfer.undecidable ? ENTRY_UNKNOWN : ENTRY_OPEN;
	else
		entry->state = wallet_error_declines(verdict) ? ENTRY_REFUSED : ENTRY_NOT_MOVED;
	writer_printf(
	    &reason, "%s", entry->state == ENTRY_REFUSED ? money_error_name(verdict) : "");
}

void
till_warn_unstored(const struct till *till, const struct failure *error)
{
	till_warn(till,
	    "the result is not in the journal until you repeat the sale under its id, or settle the card: %s",
	    error->message);
}
