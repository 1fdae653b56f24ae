/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A whole copy of a journal that tills may be writing to. */
#include "common/file.h"
#include "money/till/database-files.h"
#include "money/till/journal.h"

#include <errno.h>

static bool
fill(struct database *copy, struct database *journal, struct failure *error)
{
	sqlite3_backup *backup;
	int status = SQLITE_ERROR;

	sqlite_enter();
	backup = sqlite.backup_init(copy->handle, "main", journal->handle, "main");
	if (backup != NULL) {
		/* In one step, since each write between two steps would start the copy again. */
		status = sqlite.backup_step(backup, -1);
		(void)sqlite.backup_finish(backup);
	}
	sqlite_leave();
	if (status == SQLITE_BUSY)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: another program keeps the journal locked", journal->path);
	if (status != SQLITE_DONE)
		return database_fail(copy, error);
	return true;
}

bool
journal_copy(struct database *journal, const char *path, struct failure *error)
{
	struct database copy = { 0 };
	struct draft draft;
	int cause;
	bool ok;

	if (!check_no_side_files(path, error))
		return false;
	if (!database_check_whole(journal, error))
		return false;
	cause = draft_open(&draft, path, 0600);
	ok = cause == 0;
	if (ok)
		ok = database_open(&copy, draft.temporary, DATABASE_WRITE, error);
	if (ok)
		ok = fill(&copy, journal, error);
	if (ok)
		ok = database_end_log(&copy, error);
	database_close(&copy);
	if (ok)
		cause = draft_commit(&draft, DRAFT_CREATE);
	draft_close(&draft);
	return cause == 0 ? ok : failure_set_file(error, path, cause);
}
