/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/ram-folder.h"

#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define SHARED_MEMORY_PATH "/dev/shm"

/* Writes the folder's path, if what it would stand in can be trusted. */
static bool
name_folder(const char *name, enum place place, struct writer *out)
{
	const char *const runtime = secure_getenv("XDG_RUNTIME_DIR");
	struct statfs file_system;
	struct stat parent;

	if (runtime != NULL && strcmp(runtime, "/dev/null") == 0)
		return false;
	if (place == SHARED_MEMORY) {
		writer_printf(out, SHARED_MEMORY_PATH "/%s-%lu", name, (unsigned long)geteuid());
		return statfs(SHARED_MEMORY_PATH, &file_system) == 0 &&
		    file_system.f_type == TMPFS_MAGIC;
	}
	if (runtime != NULL && runtime[0] == '/')
		writer_printf(out, "%s", runtime);
	else
		writer_printf(out, "/run/user/%lu", (unsigned long)geteuid());
	/* Under su the variable may still name another user's folder. */
	if (out->failed || stat((const char *)out->data, &parent) != 0 ||
	    parent.st_uid != geteuid())
		return false;
	writer_printf(out, "/%s", name);
	return !out->failed;
}

static bool
is_private(const struct writer *path)
{
	struct stat folder;

	return lstat((const char *)path->data, &folder) == 0 && S_ISDIR(folder.st_mode) &&
	    folder.st_uid == geteuid() && (folder.st_mode & (S_IRWXG | S_IRWXO)) == 0;
}

bool
ram_folder_find(const char *name, enum place place, struct writer *path)
{
	return name_folder(name, place, path) && is_private(path);
}

bool
ram_folder_make(const char *name, enum place place, struct writer *path)
{
	/* A service does not write to a session's folder, which goes when that session ends. */
	if (place == RUNTIME_FOLDER && secure_getenv("XDG_RUNTIME_DIR") == NULL)
		return false;
	if (!name_folder(name, place, path))
		return false;
	(void)mkdir((const char *)path->data, S_IRWXU);
	return is_private(path);
}
