/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The checks on a journal's file, and on those beside it, that come before SQLite reads any. */
#ifndef TILL_DATABASE_FILES_H
#define TILL_DATABASE_FILES_H

#include "money/till/database.h"

/* Fails unless the path names a file that could be a journal. DATABASE_CREATE may make one. */
bool check_main_file(const struct database *database, struct failure *error);
/*
 * Fails if a file beside the open journal would make SQLite wait for ever, delete some other file,
 * or undo a write that is not this journal's last.
 */
bool check_side_files(const struct database *database, struct failure *error);
/* Says whether another program has given the open journal a write-ahead log. */
bool has_log(const struct database *database);
/* Fails if SQLite would take this path, or a file beside it, for a part of some journal. */
bool check_no_side_files(const char *path, struct failure *error);

/* These describe a failure, and return false. */
bool fail_not_a_journal(const struct database *database, struct failure *error);
/*
 * Adds the command that mends the journal as the hint, which lasts until this thread's next call.
 */
bool hint_mending(const struct database *database, struct failure *error);

#endif
