/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * How SQLite reaches a journal's main file. Its own way takes POSIX locks, which do not keep out
 * another copy of SQLite in the same process, such as a Node or Go program has. Ours locks the same
 * bytes, but for the open file description, which keeps out everyone.
 */
#ifndef TILL_VFS_H
#define TILL_VFS_H

#include <stdbool.h>

#define VFS_NAME "t104"

/* Offers it to SQLite under that name, once, and not as the default. It needs sqlite_enter. */
bool vfs_register(void);

#endif
