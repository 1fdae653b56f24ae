/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The journal's SQLite file: opening it, its schema, and its errors. */
#ifndef TILL_DATABASE_H
#define TILL_DATABASE_H

#include "money/till/sqlite.h"

#include <limits.h>

/* A query that is to use the index of these entries must have this very term. */
#define IS_UNTOLD "reason IN ('refund-due', 'untold')"

enum database_access {
	DATABASE_CREATE, /* also makes a file that is not there, or is empty, a journal */
	DATABASE_WRITE,
	DATABASE_LOOK, /* only mends a write that was cut off, and can read beside a viewer's log */
	DATABASE_READ, /* changes no file, and so cannot mend such a write */
};

struct database {
	sqlite3 *handle;
	char path[PATH_MAX];
	enum database_access access;
	bool shares_log; /* it was opened in SQLite's own way, beside a viewer's write-ahead log */
	int64_t size, cpu_limit_ms, busy_since_ms, patience_ms;
	/* If set, it is asked during a long statement, and false makes that fail. */
	bool (*may_go_on)(void *context);
	void *context;
};

/*
 * Opens a journal. Views and triggers in it do nothing, and each statement has a bound on its work.
 */
bool database_open(struct database *database, const char *path, enum database_access access,
    struct failure *error);
void database_close(struct database *database);
/* Opens an empty database that has no name, and is gone once it is closed. */
bool database_open_temporary(struct database *database, struct failure *error);
/* Says whether the journal's name no longer leads to the file that is open. */
bool database_has_moved(const struct database *database);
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
