/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * SQLite, loaded when the first journal is opened. The module lives in other people's programs, and
 * so must not bring that library into one that keeps no journal.
 */
#ifndef TILL_SQLITE_H
#define TILL_SQLITE_H

#include "money/error.h"

#include <sqlite3.h>

/* clang-format off */
#define SQLITE_CALLS(X) \
	X(bind_blob) X(bind_int64) X(bind_parameter_index) X(bind_text) X(busy_handler) \
	X(changes) X(close) X(column_blob) X(column_bytes) X(column_int) X(column_int64) \
	X(column_type) X(errcode) X(errmsg) X(exec) X(extended_errcode) X(finalize) \
	X(last_insert_rowid) X(open_v2) X(prepare_v2) X(reset) X(step) X(system_errno) \
	X(backup_finish) X(backup_init) X(backup_step) X(db_config) X(db_filename) \
	X(drop_modules) X(file_control) X(limit) X(progress_handler) X(vfs_find) X(vfs_register)
/* clang-format on */

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a member's name. */
#define SQLITE_MEMBER(name) __typeof__(sqlite3_##name) *name;

/* The library's functions, without their prefix. They are there once sqlite_load has succeeded. */
extern struct sqlite_calls {
	SQLITE_CALLS(SQLITE_MEMBER)
} sqlite;

bool sqlite_load(struct failure *error);

/*
 * Threads take turns at journals, and fork waits for the one whose turn it is. A child would
 * otherwise inherit SQLite's mutexes in the middle of their use. The calls nest.
 */
void sqlite_enter(void);
void sqlite_leave(void);

#endif
