/* The journal's SQLite file: opening it, its schema, and its errors. */
#ifndef TILL_DATABASE_H
#define TILL_DATABASE_H

#include "till/sqlite.h"

#include <limits.h>

struct database {
	sqlite3 *handle;
	char path[PATH_MAX];
};

enum database_access {
	DATABASE_CREATE, /* also makes a file that is not there */
	DATABASE_WRITE,
	DATABASE_READ, /* changes no file, and so cannot mend a write that was cut off */
};

bool database_open(struct database *database, const char *path, enum database_access access,
    struct failure *error);
void database_close(struct database *database);

/* Compiles a statement, or gives NULL. Other threads wait until it is released. */
sqlite3_stmt *database_prepare(struct database *database, const char *sql, struct failure *error);
void database_release(sqlite3_stmt *statement);
/* Runs a statement that gives no rows, and releases it. */
bool database_finish(struct database *database, sqlite3_stmt *statement, struct failure *error);
/* Describes SQLite's last error, and returns false. */
bool database_fail(const struct database *database, struct failure *error);

#endif
