/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/database.h"

#include "common/clock.h"
#include "common/text.h"
#include "money/till/database-files.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define APPLICATION_ID 1412509748 /* "T104" */
#define FORMAT_VERSION 1
#define QUOTE(text) #text
#define SQL_NUMBER(number) QUOTE(number)

enum {
	BUSY_WAIT_MS = 10000,
	/* Rule 13. Each bound is many times what a journal of ours needs on the slowest till. */
	TEXT_MAX = 8192,
	EXPRESSION_DEPTH_MAX = 50,
	STATEMENT_CPU_MS = 2000,
	BYTES_PER_CPU_MS = 500,
	STEPS_PER_CHECK = 500,
};

/* docs/formats.md describes the columns. */
/* clang-format off */
#define SALE_INDEX "CREATE INDEX IF NOT EXISTS entry_by_sale ON entry (sale) WHERE sale IS NOT NULL;"
static const char schema[] =
    "BEGIN IMMEDIATE;"
    "CREATE TABLE IF NOT EXISTS entry ("
	"number INTEGER PRIMARY KEY, time INTEGER NOT NULL, id TEXT, serial TEXT NOT NULL,"
	"kind TEXT NOT NULL, amount INTEGER NOT NULL, state TEXT NOT NULL, reason TEXT,"
	"balance_before INTEGER, balance INTEGER, log_entries INTEGER, log_time BLOB,"
	"till INTEGER, sale BLOB, counter INTEGER, receipt BLOB, seen BLOB, seen_later BLOB);"
    "CREATE INDEX IF NOT EXISTS entry_by_id ON entry (id) WHERE id IS NOT NULL;"
    "CREATE INDEX IF NOT EXISTS open_entry ON entry (serial) WHERE state = 'open';"
    SALE_INDEX
    "PRAGMA application_id = " SQL_NUMBER(APPLICATION_ID) ";"
    "PRAGMA user_version = " SQL_NUMBER(FORMAT_VERSION) ";"
    "COMMIT";
/* clang-format on */

static bool
fail_damaged(const struct database *database, const char *cause, struct failure *error)
{
	return failure_set(error, T104_ERR_JOURNAL_DAMAGED, "%s: the journal is damaged (%s)",
	    database->path, cause);
}

bool
database_fail(const struct database *database, struct failure *error)
{
	const int code = sqlite.errcode(database->handle);
	const int detail = sqlite.extended_errcode(database->handle);
	const int cause = sqlite.system_errno(database->handle);

	if (code == SQLITE_NOTADB)
		return fail_not_a_journal(database, error);
	/* Our statements are fixed, so a plain error means that a table or a column is gone. */
	if (code == SQLITE_CORRUPT || code == SQLITE_ERROR || code == SQLITE_TOOBIG)
		return fail_damaged(database, sqlite.errmsg(database->handle), error);
	if (code == SQLITE_INTERRUPT)
		return fail_damaged(database, "reading it takes too long", error);
	if (detail == SQLITE_READONLY_ROLLBACK) {
		(void)failure_set(error, T104_ERR_JOURNAL_CUT_OFF,
		    "%s: a write to the journal was cut off, and has not been undone yet",
		    database->path);
		return hint_mending(database, error);
	}
	if (detail == SQLITE_READONLY_DBMOVED)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: the journal was moved, replaced or deleted while it was in use",
		    database->path);
	if (code == SQLITE_READONLY)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: the journal or its folder is write-protected", database->path);
	if (code == SQLITE_BUSY)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: another program keeps the journal locked", database->path);
	return failure_set(error, T104_ERR_JOURNAL, "%s: %s", database->path,
	    (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && cause != 0 ?
		strerror(cause) :
		sqlite.errmsg(database->handle));
}

static int
must_stop(void *context)
{
	const struct database *const database = context;

	return clock_cpu_ms() > database->cpu_limit_ms ||
	    (database->may_go_on != NULL && !database->may_go_on(database->context));
}

/* Rule 13. This comes before each statement, since files may change while a till waits. */
static bool
guard_statement(struct database *database, struct failure *error)
{
	struct stat status;

	if (stat(database->path, &status) == 0)
		database->size = status.st_size;
	database->cpu_limit_ms =
	    clock_cpu_ms() + STATEMENT_CPU_MS + database->size / BYTES_PER_CPU_MS;
	sqlite.progress_handler(database->handle, STEPS_PER_CHECK, must_stop, database);
	return check_side_files(database, error);
}

sqlite3_stmt *
database_prepare(struct database *database, const char *sql, struct failure *error)
{
	sqlite3_stmt *statement = NULL;

	if (!guard_statement(database, error))
		return NULL;
	sqlite_enter();
	if (sqlite.prepare_v2(database->handle, sql, -1, &statement, NULL) == SQLITE_OK)
		return statement;
	(void)database_fail(database, error);
	sqlite_leave();
	return NULL;
}

void
database_release(sqlite3_stmt *statement)
{
	if (statement == NULL)
		return;
	(void)sqlite.finalize(statement);
	sqlite_leave();
}

bool
database_finish(struct database *database, sqlite3_stmt *statement, struct failure *error)
{
	const bool ok = sqlite.step(statement) == SQLITE_DONE;

	if (!ok)
		(void)database_fail(database, error);
	database_release(statement);
	return ok;
}

static bool
execute(struct database *database, const char *sql, struct failure *error)
{
	bool ok;

	sqlite_enter();
	ok = guard_statement(database, error);
	if (ok && sqlite.exec(database->handle, sql, NULL, NULL, NULL) != SQLITE_OK)
		ok = database_fail(database, error);
	sqlite_leave();
	return ok;
}

bool
database_end_log(struct database *database, struct failure *error)
{
	/* The first statement makes SQLite look at the file, and so learn of a log. */
	if (execute(database, "PRAGMA schema_version; PRAGMA journal_mode = DELETE", error))
		return true;
	if (sqlite.errcode(database->handle) == SQLITE_BUSY)
		error->hint = "Close the program that has the journal open, such as a viewer.";
	return false;
}

bool
database_begin(struct database *database, struct failure *error)
{
	sqlite_enter();
	if (database_end_log(database, error) && execute(database, "BEGIN IMMEDIATE", error))
		return true;
	sqlite_leave();
	return false;
}

bool
database_end(struct database *database, bool ok, struct failure *error)
{
	struct failure ignored;

	if (ok)
		ok = execute(database, "COMMIT", error);
	if (!ok)
		(void)execute(database, "ROLLBACK", &ignored);
	sqlite_leave();
	return ok;
}

bool
database_check_whole(struct database *database, struct failure *error)
{
	sqlite3_stmt *const query = database_prepare(
	    database, "SELECT integrity_check = 'ok' FROM pragma_integrity_check(1)", error);
	bool ok = query != NULL;

	if (ok && sqlite.step(query) != SQLITE_ROW)
		ok = database_fail(database, error);
	if (ok && sqlite.column_int(query, 0) == 0)
		ok = fail_damaged(database,
		    "its parts do not fit together, as in a copy that was made during a sale",
		    error);
	database_release(query);
	return ok;
}

static bool
check_format(struct database *database, enum database_access access, struct failure *error)
{
	sqlite3_stmt *const query = database_prepare(database,
	    "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
	    "FROM pragma_application_id, pragma_user_version",
	    error);
	int application;
	int version;
	bool empty;

	if (query == NULL)
		return false;
	if (sqlite.step(query) != SQLITE_ROW) {
		(void)database_fail(database, error);
		database_release(query);
		return false;
	}
	application = sqlite.column_int(query, 0);
	version = sqlite.column_int(query, 1);
	empty = application == 0 && sqlite.column_int(query, 2) == 0;
	database_release(query);
	if (empty && access != DATABASE_READ)
		return execute(database, schema, error);
	if (application != APPLICATION_ID)
		return fail_not_a_journal(database, error);
	if (version != FORMAT_VERSION)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: this journal has format %d, which needs a newer t104-tool", database->path,
		    version);
	return true;
}

static bool
connect_to_file(struct database *database, enum database_access access, struct failure *error)
{
	const int flags = access == DATABASE_READ ? SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX :
						    SQLITE_OPEN_READWRITE;
	char name[PATH_MAX + 2];
	struct writer out = writer_over(name, sizeof(name));

	/* Names such as ":memory:" mean something else to SQLite. */
	writer_printf(&out, "%s%s", database->path[0] == '/' ? "" : "./", database->path);
	if (sqlite.open_v2(name, &database->handle, flags, NULL) != SQLITE_OK)
		return database_fail(database, error);
	(void)sqlite.busy_timeout(database->handle, BUSY_WAIT_MS);
	/*
	 * Rule 13: the file may come from someone else, so it gets to run as little as we can help.
	 */
	(void)sqlite.db_config(database->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
	(void)sqlite.db_config(database->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
	(void)sqlite.drop_modules(database->handle, NULL);
	(void)sqlite.limit(database->handle, SQLITE_LIMIT_LENGTH, TEXT_MAX);
	(void)sqlite.limit(database->handle, SQLITE_LIMIT_EXPR_DEPTH, EXPRESSION_DEPTH_MAX);
	/* EXTRA also syncs the folder, without which a commit may not outlast a power cut. */
	if (!check_side_files(database, error))
		return false;
	if (!check_header(database, access, error))
		return false;
	return execute(database, "PRAGMA synchronous = EXTRA; PRAGMA trusted_schema = OFF", error);
}

static bool
connect_and_check(struct database *database, enum database_access access, struct failure *error)
{
	if (!check_main_file(database, access, error))
		return false;
	if (!connect_to_file(database, access, error))
		return false;
	return check_format(database, access, error);
}

bool
database_open(
    struct database *database, const char *path, enum database_access access, struct failure *error)
{
	struct writer copy = writer_over(database->path, sizeof(database->path));
	struct failure ignored;

	*database = (struct database){ 0 };
	writer_printf(&copy, "%s", path);
	if (copy.failed)
		return failure_set_file(error, path, ENAMETOOLONG);
	if (!sqlite_load(error))
		return false;
	sqlite_enter();
	if (!connect_and_check(database, access, error))
		database_close(database);
	else if (access != DATABASE_READ)
		(void)database_end_log(database, &ignored);
	/* A journal from before this index works without it, only more slowly. */
	if (database->handle != NULL && access == DATABASE_CREATE)
		(void)execute(database, SALE_INDEX, &ignored);
	sqlite_leave();
	return database->handle != NULL;
}

void
database_close(struct database *database)
{
	if (database->handle == NULL)
		return;
	sqlite_enter();
	(void)sqlite.close(database->handle);
	sqlite_leave();
	database->handle = NULL;
}
