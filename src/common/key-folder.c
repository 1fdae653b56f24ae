/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/key-folder.h"

#include "common/file.h"
#include "common/folder.h"

#include <dirent.h>
#include <errno.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define KEY_SUFFIX ".pem"

enum { PASSWD_MAX = 4096 };

bool
key_folder_of_user(const char *below, char path[PATH_MAX])
{
	const char *const config = secure_getenv("XDG_CONFIG_HOME");
	const char *home = secure_getenv("HOME");
	struct writer out = writer_over(path, PATH_MAX);
	struct passwd *found = NULL;
	struct passwd user;
	char buffer[PASSWD_MAX];

	if (config != NULL && config[0] != '\0') {
		writer_printf(&out, "%s/%s", config, below);
		return !out.failed;
	}
	if (home == NULL || home[0] == '\0') {
		if (getpwuid_r(geteuid(), &user, buffer, sizeof(buffer), &found) != 0 ||
		    found == NULL)
			return false;
		home = found->pw_dir;
	}
	writer_printf(&out, "%s/.config/%s", home, below);
	return !out.failed;
}

bool
key_folder_path(const char *folder, const char *name, char path[PATH_MAX])
{
	struct writer out = writer_over(path, PATH_MAX);

	writer_printf(&out, "%s/%s" KEY_SUFFIX, folder, name);
	return !out.failed;
}

static bool
has_keys(DIR *directory)
{
	const size_t suffix = strlen(KEY_SUFFIX);
	const struct dirent *entry;

	while ((entry = readdir(directory)) != NULL) {
		const size_t len = strlen(entry->d_name);

		if (len > suffix && strcmp(entry->d_name + len - suffix, KEY_SUFFIX) == 0)
			return true;
	}
	return false;
}

int
key_folder_has_keys(const char *folder, bool *any)
{
	DIR *const directory = opendir(folder);

	*any = false;
	if (directory == NULL)
		return errno == ENOENT || errno == ENOTDIR ? 0 : errno;
	*any = has_keys(directory);
	(void)closedir(directory);
	return 0;
}

int
key_folder_save(
    const char *folder, const char *name, const uint8_t point[K1_POINT_LEN], char path[PATH_MAX])
{
	const mode_t permissions = S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH;
	char buffer[K1_PEM_MAX];
	struct writer pem = writer_over(buffer, sizeof(buffer));
	int error;

	public_key_pem(&pem, point);
	(void)snprintf(path, PATH_MAX, "%s", folder);
	if ((error = file_make_directories(folder, S_IRWXU)) != 0)
		return error;
	if (!key_folder_path(folder, name, path))
		return ENAMETOOLONG;
	return file_save(path, buffer, pem.len, permissions, DRAFT_REPLACE);
}

void
key_folder_visit(const char *folder, const char *first,
    bool (*visit)(const char *path, void *context), void *context)
{
	char path[PATH_MAX];

	if (key_folder_path(folder, first, path))
		(void)visit(path, context);
	folder_visit_newest(folder, KEY_SUFFIX, visit, context);
}
