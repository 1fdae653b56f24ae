/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
	const char *variable, *setting, *at_station;
} sources[TILL_FILE_COUNT] = {
	[FILE_KEYS] = { "T104_KEYS", "purse_keys", STATION_KEYS },
	[FILE_JOURNAL] = { "T104_JOURNAL", "journal", STATION_JOURNAL },
	[FILE_BLOCKLIST] = { "T104_BLOCKLIST", "blocklist", STATION_BLOCKLIST },
	[FILE_STATION] = { "T104_STATION", "station" },
};

void
files_name(struct till_files *files, enum till_file file, const char *path)
{
	struct named_file *const named = &files->named[file];
	struct writer out = writer_over(named->path, sizeof(named->path));

	writer_printf(&out, "%.*s", (int)sizeof(named->path) - 1, path);
	named->error = T104_OK;
}

bool
files_has(const struct till_files *files, enum till_file file)
{
	return files->named[file].path[0] != '\0';
}

bool
files_is_stations(const struct till_files *files, enum till_file file)
{
	const char *const folder = files->named[FILE_STATION].path;
	const char *const path = files->named[file].path;
	const size_t len = strlen(folder);

	return len > 0 && strncmp(path, folder, len) == 0 && path[len] == '/' &&
	    strcmp(&path[len + 1], sources[file].at_station) == 0;
}

bool
files_station_is_revoked(const struct till_files *files)
{
	char path[2 * PATH_MAX];

	(void)snprintf(path, sizeof(path), "%s/" STATION_REVOKED, files->named[FILE_STATION].path);
	return files_is_stations(files, FILE_KEYS) && access(path, F_OK) == 0;
}

void
files_name_station(struct till_files *files, const char *folder)
{
	if (folder == NULL || *folder == '\0' || files_has(files, FILE_STATION))
		return;
	files_name(files, FILE_STATION, folder);
	for (enum till_file file = 0; file < FILE_STATION; file++) {
		char path[2 * PATH_MAX];

		(void)snprintf(path, sizeof(path), "%s/%s", folder, sources[file].at_station);
		if (!files_has(files, file))
			files_name(files, file, path);
	}
}

void
files_find_in_environment(struct till_files *files)
{
	files_name_station(files, secure_getenv(sources[FILE_STATION].variable));
	for (enum till_file file = 0; file < FILE_STATION; file++) {
		const char *const path = secure_getenv(sources[file].variable);

		if (path != NULL && !files_has(files, file))
			files_name(files, file, path);
	}
}

void
files_find_in_settings(struct till_files *files, const struct settings *settings)
{
	const char *path;

	if (settings_find(settings, sources[FILE_STATION].setting, &path) == T104_OK)
		files_name_station(files, path);
	for (enum till_file file = 0; file < FILE_STATION; file++) {
		error_code error;

		if (files_has(files, file))
			continue;
		error = settings_find(settings, sources[file].setting, &path);
		files_name(files, file, path);
		files->named[file].error = error;
	}
}

void
files_anchor(struct till_files *files, const char *directory)
{
	for (enum till_file file = 0; file < TILL_FILE_COUNT; file++) {
		const char *const name = files->named[file].path;
		char path[2 * PATH_MAX];

		if (*name == '\0' || *name == '/')
			continue;
		(void)snprintf(path, sizeof(path), "%s/%s", directory, name);
		files_name(files, file, path);
	}
}

error_code
files_read_keys(struct till_files *files)
{
	if (!files_has(files, FILE_KEYS) || files_keys(files) != NULL)
		return files->named[FILE_KEYS].error;
	return t104_keys_read(files->named[FILE_KEYS].path, &files->keys);
}

const struct t104_keys *
files_keys(const struct till_files *files)
{
	return files->keys.key != NULL ? &files->keys : NULL;
}

void
files_close(struct till_files *files)
{
	t104_keys_clear(&files->keys);
}
