/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Small files, read whole and replaced whole. An int result is 0 or an errno value. */
#ifndef COMMON_FILE_H
#define COMMON_FILE_H

#include "common/secret.h"

#include <limits.h>
#include <sys/types.h>

/* Reads a whole file, which may be a pipe. It gives EFBIG beyond max bytes. */
int file_read(const char *path, size_t max, struct secret **contents);
/* The same, as UTF-8 without a byte-order mark. */
int file_read_text(const char *path, size_t max, struct secret **text);
/* Converts contents that were read already in that way. NULL without memory. */
struct secret *file_as_text(const struct secret *contents);
int file_write_all(int fd, const void *data, size_t len);
/* Names the folder for this user's lasting state. False if the environment gives none. */
bool file_state_folder(struct writer *path);
/* Makes a folder, and those above it that are missing. */
int file_make_directories(const char *path, mode_t mode);

/* The next contents of a file. They take its place only when they are whole and on disk. */
struct draft {
	int fd;
	char path[PATH_MAX];
	char temporary[PATH_MAX];
};

enum draft_mode { DRAFT_REPLACE, DRAFT_CREATE /* EEXIST if the file is there */ };

/* Starts a draft beside the file. Close it whatever the result. */
int draft_open(struct draft *draft, const char *path, mode_t mode);
/* Syncs the draft, and gives it the file's name. */
int draft_commit(struct draft *draft, enum draft_mode mode);
/* Closes the descriptor, and removes a draft that was not committed. */
void draft_close(struct draft *draft);

/* Writes a whole file by way of a draft. */
int file_save(
    const char *path, const void *data, size_t len, mode_t permissions, enum draft_mode mode);

/* Says whether others may read a file, as on FAT and exFAT, whatever mode it was made with. */
bool file_is_exposed(const char *path);
/* The warning for such a file of secrets. It takes the path. */
#define FILE_EXPOSED "%s cannot be made private on this file system; keep it out of others' reach"

/* Opens or creates a file with mode 0600, and locks it. EWOULDBLOCK if another process has it. */
int file_lock(const char *path, int *fd);
/* Starts a draft of a file that the caller has locked. */
int draft_open_locked(struct draft *draft, const char *path);
/* Commits that draft, and moves the lock in *fd over to the new contents. */
int draft_commit_locked(struct draft *draft, int *fd);

#endif
