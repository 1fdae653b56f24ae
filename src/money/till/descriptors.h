/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The descriptors of journals. Closing any descriptor of a file drops all the POSIX locks that the
 * process has on it, and the program that loaded the module may have some. So one is closed only
 * while nobody locks its file, and is otherwise kept for the next use. The calls need sqlite_enter.
 */
#ifndef TILL_DESCRIPTORS_H
#define TILL_DESCRIPTORS_H

#include <stdbool.h>
#include <sys/types.h>

struct descriptor {
	struct descriptor *next;
	int fd;
	dev_t device;
	ino_t inode;
	bool writable, in_use;
};

/* Gives NULL, with errno set, if the file cannot be opened in that way. */
struct descriptor *descriptor_open(const char *path, bool writable);
/* The caller must have unlocked it. */
void descriptor_close(struct descriptor *descriptor);
/* Says whether the path still names its file. */
bool descriptor_is_at(const struct descriptor *descriptor, const char *path);
/* Closes them all in a forked child, which would otherwise share its parent's later locks. */
void descriptors_close_in_child(void);

#endif
