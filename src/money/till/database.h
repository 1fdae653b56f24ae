/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The journal's SQLite file: opening it, its schema, and its errors. */
#ifndef TILL_DATABASE_H
#define TILL_DATABASE_H

#include "money/till/sqlite.h"

#include <limits.h>

struct database {
	sqlite3 *handle;
	char path[PATH_MAX];
	int64_t size, cpu_limit_ms;
	/* If set, it is asked during a long statement, and false makes that fail. */
	bool (*may_go_on)(void *context);
	void *context;
};

enum database_access {
	DATABASE_CREATE, /* also makes a file that is not there */
	DATABASE_WRITE,
	DATABASE_READ, /* changes no file, and so cannot mend a write that was cut off */
};

/*
 * Opens a journal. Views and triggers in it do nothing, and each statement has a bound on its work.
 */
bool database_open(struct database *database, const char *path, enum database_access access,
    struct failure *error);
void database_close(struct database *database);
/*
 * Ends a write-ahead log that a viewer began, so that the one file that people copy has every sale.
 * It fails while that viewer still has the journal open.
 */
bool database_end_log(struct database *database, struct failure *error);
/* Fails unless all pages and indexes agree. Tills cannot write while it reads the whole file. */
bool database_check_whole(struct database *database, struct failure *error);
/*
 * Makes the writes between these two calls one. database_end undoes them unless ok, and returns ok.
 */
bool database_begin(struct database *database, struct failure *error);
bool database_end(struct database *database, bool ok, struct failure *error);

/* Compiles a statement, or gives NULL. Other threads wait until it is released. */
sqlite3_stmt *database_prepare(struct database *database, const char *sql, struct failure *error);
void database_release(sqlite3_stmt *statement);
/* Runs a statement that gives no rows, and releases it. */
bool database_finish(struct database *database, sqlite3_stmt *statement, struct failure *error);
/* Describes SQLite's last error, and returns false. */
bool database_fail(const struct database *database, struct failure *error);

#endif
