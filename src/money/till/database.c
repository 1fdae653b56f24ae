/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/database.h"

#include "common/clock.h"
#include "common/text.h"
#include "money/till/database-files.h"
#include "money/till/vfs.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#define APPLICATION_ID 1412509748 /* "T104" */
#define FORMAT_VERSION 1
#define QUOTE(text) #text
#define SQL_NUMBER(number) QUOTE(number)

enum {
	BUSY_WAIT_MS = 10000,
	VIEWER_WAIT_MS = 300,
	BUSY_PAUSE_MAX_MS = 20,
	/* Rule 13. Each bound is many times what a journal of ours needs on the slowest till. */
	TEXT_MAX = 8192,
	EXPRESSION_DEPTH_MAX = 50,
	STATEMENT_CPU_MS = 2000,
	BYTES_PER_CPU_MS = 500,
	STEPS_PER_CHECK = 500,
};

/* docs/formats.md describes the columns. */
/* clang-format off */
#define LATER_INDEXES \
    "CREATE INDEX IF NOT EXISTS entry_by_sale ON entry (sale) WHERE sale IS NOT NULL;" \
    "CREATE INDEX IF NOT EXISTS untold_entry ON entry (serial) WHERE " IS_UNTOLD ";"
static const char schema[] =
    "BEGIN IMMEDIATE;"
    "CREATE TABLE IF NOT EXISTS entry ("
	"number INTEGER PRIMARY KEY, time INTEGER NOT NULL, id TEXT, serial TEXT NOT NULL,"
	"kind TEXT NOT NULL, amount INTEGER NOT NULL, state TEXT NOT NULL, reason TEXT,"
	"balance_before INTEGER, balance INTEGER, log_entries INTEGER, log_time BLOB,"
	"till INTEGER, sale BLOB, counter INTEGER, receipt BLOB, seen BLOB, seen_later BLOB);"
    "CREATE INDEX IF NOT EXISTS entry_by_id ON entry (id) WHERE id IS NOT NULL;"
    "CREATE INDEX IF NOT EXISTS open_entry ON entry (serial) WHERE state = 'open';"
    LATER_INDEXES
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

/* It goes by the clock, since a host's signals cut each pause short. */
static int
wait_for_lock(void *context, int tries)
{
	struct database *const database = context;
	const long pause_ms = tries < BUSY_PAUSE_MAX_MS ? tries + 1 : BUSY_PAUSE_MAX_MS;

	if (tries == 0)
		database->busy_since_ms = clock_ms();
	if (clock_ms() >= database->busy_since_ms + database->patience_ms)
		return false;
	(void)nanosleep(&(struct timespec){ .tv_nsec = pause_ms * NS_PER_MS }, NULL);
	return true;
}

/*
 * Ends a write-ahead log that a viewer began, so that the one file that people copy has every sale.
 * It fails while that viewer still has the journal open.
 */
static bool
end_log(struct database *database, struct failure *error)
{
	bool ok;

	if (database->access == DATABASE_READ) {
		(void)failure_set(error, T104_ERR_JOURNAL,
		    "%s: another program gave this journal a write-ahead log, so a plain copy "
		    "of it may lack sales",
		    database->path);
		return hint_mending(database, error);
	}
	database->patience_ms = VIEWER_WAIT_MS;
	/* Without shared memory, SQLite reads a log only if it has the file to itself. */
	ok =
	    sqlite.exec(database->handle,
		"PRAGMA locking_mode = EXCLUSIVE; PRAGMA schema_version; PRAGMA journal_mode = DELETE;"
		"PRAGMA locking_mode = NORMAL; PRAGMA schema_version",
		NULL, NULL, NULL) == SQLITE_OK;
	if (ok)
		return true;
	(void)database_fail(database, error);
	if (sqlite.errcode(database->handle) == SQLITE_BUSY)
		error->hint = "Close the program that has the journal open, such as a viewer.";
	return false;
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
	if (!check_side_files(database, error))
		return false;
	if (!database->shares_log && has_log(database) && !end_log(database, error))
		return false;
	database->patience_ms = BUSY_WAIT_MS;
	return true;
}

sqlite3_stmt *
database_prepare(struct database *database, const char *sql, struct failure *error)
{
	sqlite3_stmt *statement = NULL;

	sqlite_enter();
	if (guard_statement(database, error) &&
	    sqlite.prepare_v2(database->handle, sql, -1, &statement, NULL) != SQLITE_OK)
		(void)database_fail(database, error);
	if (statement == NULL)
		sqlite_leave();
	return statement;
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
database_begin(struct database *database, struct failure *error)
{
	sqlite_enter();
	if (execute(database, "BEGIN IMMEDIATE", error))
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
	/* It gets no limit, since SQLite 3.46 would take that for the name of a table. */
	sqlite3_stmt *const query = database_prepare(
	    database, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", error);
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
check_format(struct database *database, struct failure *error)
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
	if (empty && database->access == DATABASE_CREATE)
		return execute(database, schema, error);
	if (empty && database->access != DATABASE_READ)
		return failure_set(error, T104_ERR_NO_JOURNAL,
		    "%s: the file is empty, and so is no journal", database->path);
	if (application != APPLICATION_ID)
		return fail_not_a_journal(database, error);
	if (version != FORMAT_VERSION)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: this journal has format %d, which needs a newer t104-tool", database->path,
		    version);
	return true;
}

static bool
connect_to(struct database *database, const char *name, struct failure *error)
{
	const int flags = SQLITE_OPEN_PRIVATECACHE |
	    (database->access == DATABASE_READ ? SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX :
						 SQLITE_OPEN_READWRITE);

	if (!vfs_register())
		return failure_set_code(error, T104_ERR_MEMORY);
	if (sqlite.open_v2(name, &database->handle, flags,
		database->shares_log ? NULL : VFS_NAME) != SQLITE_OK)
		return database_fail(database, error);
	(void)sqlite.busy_handler(database->handle, wait_for_lock, database);
	/* Rule 13. The file may come from someone else, so it gets to run as little as it can. */
	(void)sqlite.db_config(database->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
	(void)sqlite.db_config(database->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
	(void)sqlite.db_config(database->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
	(void)sqlite.drop_modules(database->handle, NULL);
	(void)sqlite.limit(database->handle, SQLITE_LIMIT_LENGTH, TEXT_MAX);
	(void)sqlite.limit(database->handle, SQLITE_LIMIT_EXPR_DEPTH, EXPRESSION_DEPTH_MAX);
	return true;
}

static bool
connect_and_check(struct database *database, struct failure *error)
{
	char name[PATH_MAX + 2];
	struct writer out = writer_over(name, sizeof(name));

	/* Names such as ":memory:" mean something else to SQLite. */
	writer_printf(&out, "%s%s", database->path[0] == '/' ? "" : "./", database->path);
	if (!check_main_file(database, error))
		return false;
	if (!connect_to(database, name, error))
		return false;
	/* EXTRA also syncs the folder, without which a commit may not outlast a power cut. */
	if (!execute(database, "PRAGMA synchronous = EXTRA", error))
		return false;
	return check_format(database, error);
}

bool
database_open(
    struct database *database, const char *path, enum database_access access, struct failure *error)
{
	struct writer copy = writer_over(database->path, sizeof(database->path));
	struct failure ignored;
	bool ok;

	*database = (struct database){ .access = access };
	writer_printf(&copy, "%s", path);
	if (copy.failed)
		return failure_set_file(error, path, ENAMETOOLONG);
	if (!sqlite_load(error))
		return false;
	sqlite_enter();
	ok = connect_and_check(database, error);
	if (!ok && access == DATABASE_LOOK && database->handle != NULL && has_log(database)) {
		database_close(database);
		database->shares_log = true;
		ok = connect_and_check(database, error);
	}
	if (!ok)
		database_close(database);
	/* A journal from before these indexes works without them, only more slowly. */
	if (ok && access == DATABASE_CREATE)
		(void)execute(database, LATER_INDEXES, &ignored);
	sqlite_leave();
	return ok;
}

bool
database_open_temporary(struct database *database, struct failure *error)
{
	bool ok;

	*database = (struct database){ .access = DATABASE_WRITE, .path = "the temporary copy" };
	if (!sqlite_load(error))
		return false;
	sqlite_enter();
	ok = connect_to(database, "", error);
	sqlite_leave();
	return ok;
}

bool
database_has_moved(const struct database *database)
{
	int moved = false;

	(void)sqlite.file_control(database->handle, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
	return moved != 0;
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
