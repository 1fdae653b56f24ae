/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A whole copy of a journal that tills may be writing to. */
#include "common/file.h"
#include "money/till/database-files.h"
#include "money/till/journal.h"

#include <string.h>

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
	if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB)
		return failure_set(
		    error, T104_ERR_JOURNAL_DAMAGED, "%s: the journal is damaged", journal->path);
	if (status != SQLITE_DONE)
		return database_fail(copy, error);
	return true;
}

/* The draft is thrown away if anything fails, so it needs no file by which a write is undone. */
static bool
write_draft(const struct draft *draft, struct database *snapshot, struct failure *error)
{
	struct database copy;
	bool ok = database_open(&copy, draft->temporary, DATABASE_CREATE, error);

	if (ok) {
		(void)sqlite.exec(copy.handle, "PRAGMA journal_mode = OFF", NULL, NULL, NULL);
		memcpy(copy.path, draft->path, sizeof(copy.path));
		ok = fill(&copy, snapshot, error);
	}
	database_close(&copy);
	/* Opening it ends a write-ahead log that it has inherited. */
	if (ok)
		ok = database_open(&copy, draft->temporary, DATABASE_WRITE, error);
	database_close(&copy);
	return ok;
}

static bool
save(struct database *snapshot, const char *path, struct failure *error)
{
	struct draft draft;
	int cause = draft_open(&draft, path, 0600);
	bool ok = cause == 0;

	if (ok)
		ok = write_draft(&draft, snapshot, error);
	if (ok)
		cause = draft_commit(&draft, DRAFT_CREATE);
	draft_close(&draft);
	return cause == 0 ? ok : failure_set_file(error, path, cause);
}

/* Tills wait only for the snapshot, and neither for its check nor for a slow stick. */
bool
journal_copy(struct database *journal, const char *path, struct failure *error)
{
	struct database snapshot = { 0 };
	bool ok = check_no_side_files(path, error);

	if (ok)
		ok = database_open_temporary(&snapshot, error);
	if (ok)
		ok = fill(&snapshot, journal, error);
	/* What is wrong with the snapshot is wrong with the journal. */
	memcpy(snapshot.path, journal->path, sizeof(snapshot.path));
	if (ok)
		ok = database_check_whole(&snapshot, error);
	if (ok)
		ok = save(&snapshot, path, error);
	database_close(&snapshot);
	return ok;
}
