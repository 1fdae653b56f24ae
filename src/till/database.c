#include "till/database.h"

#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define APPLICATION_ID 1412509748 /* "T104" */
#define FORMAT_VERSION 1
#define QUOTE(text) #text
#define SQL_NUMBER(number) QUOTE(number)

enum { BUSY_WAIT_MS = 10000, SMALLEST_DATABASE = 512, READ_VERSION_AT = 19, VERSION_WAL = 2 };

/* docs/journal.md describes the columns. */
/* clang-format off */
static const char schema[] =
    "BEGIN IMMEDIATE;"
    "CREATE TABLE IF NOT EXISTS entry ("
	"number INTEGER PRIMARY KEY, time INTEGER NOT NULL, id TEXT, serial TEXT NOT NULL,"
	"kind TEXT NOT NULL, amount INTEGER NOT NULL, state TEXT NOT NULL, reason TEXT,"
	"balance_before INTEGER, balance INTEGER, log_entries INTEGER, log_time BLOB,"
	"till INTEGER, sale BLOB, counter INTEGER, receipt BLOB, seen BLOB, seen_later BLOB);"
    "CREATE INDEX IF NOT EXISTS entry_by_id ON entry (id) WHERE id IS NOT NULL;"
    "CREATE INDEX IF NOT EXISTS open_entry ON entry (serial) WHERE state = 'open';"
    "PRAGMA application_id = " SQL_NUMBER(APPLICATION_ID) ";"
    "PRAGMA user_version = " SQL_NUMBER(FORMAT_VERSION) ";"
    "COMMIT";
/* clang-format on */

static bool
fail_not_a_journal(const struct database *database, struct failure *error)
{
	return failure_set(
	    error, T104_ERR_NOT_JOURNAL, "%s: this is not a journal", database->path);
}

bool
database_fail(const struct database *database, struct failure *error)
{
	const int code = sqlite.errcode(database->handle);
	const int cause = sqlite.system_errno(database->handle);

	if (code == SQLITE_NOTADB)
		return fail_not_a_journal(database, error);
	/* Our statements are fixed, so a plain error means that a table or a column is gone. */
	if (code == SQLITE_CORRUPT || code == SQLITE_ERROR)
		return failure_set(error, T104_ERR_JOURNAL_DAMAGED,
		    "%s: the journal is damaged (%s)", database->path,
		    sqlite.errmsg(database->handle));
	if (sqlite.extended_errcode(database->handle) == SQLITE_READONLY_ROLLBACK)
		return failure_set(error, T104_ERR_JOURNAL_CUT_OFF,
		    "%s: a write to the journal was cut off, and has not been undone yet",
		    database->path);
	if (code == SQLITE_BUSY)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: another program keeps the journal locked", database->path);
	return failure_set(error, T104_ERR_JOURNAL, "%s: %s", database->path,
	    (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && cause != 0 ?
		strerror(cause) :
		sqlite.errmsg(database->handle));
}

sqlite3_stmt *
database_prepare(struct database *database, const char *sql, struct failure *error)
{
	sqlite3_stmt *statement = NULL;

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
	const bool ok = sqlite.step(statement) == SQLITE_DONE || database_fail(database, error);

	database_release(statement);
	return ok;
}

static bool
execute(struct database *database, const char *sql, struct failure *error)
{
	return sqlite.exec(database->handle, sql, NULL, NULL, NULL) == SQLITE_OK ||
	    database_fail(database, error);
}

/* SQLite would make the file readable to all, and would take a file of one byte for its own. */
static bool
check_file(const struct database *database, enum database_access access, struct failure *error)
{
	struct stat status;

	if (access == DATABASE_CREATE) {
		const int fd = open(database->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

		if (fd >= 0)
			(void)close(fd);
		else if (errno != EEXIST)
			goto refused;
	}
	if (stat(database->path, &status) != 0)
		goto refused;
	if (!S_ISREG(status.st_mode) || (status.st_size > 0 && status.st_size < SMALLEST_DATABASE))
		return fail_not_a_journal(database, error);
	return true;
refused:
	return failure_set(error, errno == ENOENT ? T104_ERR_NO_JOURNAL : T104_ERR_JOURNAL,
	    "%s: %s", database->path, strerror(errno));
}

/* To read a database with a write-ahead log, SQLite makes two files beside it, and leaves them. */
static bool
check_no_log(const struct database *database, struct failure *error)
{
	const int fd = open(database->path, O_RDONLY | O_CLOEXEC);
	uint8_t header[READ_VERSION_AT + 1];
	bool has_log;

	if (fd < 0)
		return failure_set(
		    error, T104_ERR_JOURNAL, "%s: %s", database->path, strerror(errno));
	has_log = read(fd, header, sizeof(header)) == sizeof(header) &&
	    memcmp(header, "SQLite", strlen("SQLite")) == 0 &&
	    header[READ_VERSION_AT] == VERSION_WAL;
	(void)close(fd);
	return !has_log ||
	    failure_set(error, T104_ERR_JOURNAL,
		"%s: another program gave this database a write-ahead log; "
		"undo that with \"PRAGMA journal_mode = DELETE\"",
		database->path);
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
	 * No write-ahead log: all that is committed stands in the one file that people copy. EXTRA
	 * also syncs the folder, without which a commit may not outlast a power cut.
	 */
	return execute(database, "PRAGMA synchronous = EXTRA; PRAGMA trusted_schema = OFF", error);
}

bool
database_open(
    struct database *database, const char *path, enum database_access access, struct failure *error)
{
	struct writer copy = writer_over(database->path, sizeof(database->path));

	database->handle = NULL;
	writer_printf(&copy, "%s", path);
	if (copy.failed)
		return failure_set_file(error, path, ENAMETOOLONG);
	if (!sqlite_load(error))
		return false;
	sqlite_enter();
	if (!check_file(database, access, error) ||
	    (access == DATABASE_READ && !check_no_log(database, error)) ||
	    !connect_to_file(database, access, error) || !check_format(database, access, error))
		database_close(database);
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
