/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/folder.h"

#include "common/cursor.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct entry {
	struct timespec changed;
	char name[NAME_MAX + 1];
};

struct listing {
	struct entry *entries;
	size_t count, capacity;
};

static bool
ends_with(const char *name, const char *ending)
{
	const size_t len = strlen(name);

	return len > strlen(ending) && strcmp(name + len - strlen(ending), ending) == 0;
}

/* False without memory. */
static bool
add(struct listing *listing, const char *name, const struct stat *status)
{
	struct entry *entry;

	if (listing->count == listing->capacity) {
		const size_t capacity = 2 * listing->capacity + 16;

		if ((entry = reallocarray(listing->entries, capacity, sizeof(*entry))) == NULL)
			return false;
		listing->entries = entry;
		listing->capacity = capacity;
	}
	entry = &listing->entries[listing->count++];
	entry->changed = status->st_mtim;
	memcpy(entry->name, name, strlen(name) + 1);
	return true;
}

static void
list(const char *folder, const char *ending, struct listing *listing)
{
	DIR *const directory = opendir(folder);
	const struct dirent *found;
	struct stat status;

	if (directory == NULL)
		return;
	while ((found = readdir(directory)) != NULL) {
		if (!ends_with(found->d_name, ending))
			continue;
		if (fstatat(dirfd(directory), found->d_name, &status, 0) != 0 ||
		    !S_ISREG(status.st_mode))
			continue;
		if (!add(listing, found->d_name, &status))
			break;
	}
	(void)closedir(directory);
}

static int
newest_first(const void *left, const void *right)
{
	const struct timespec a = ((const struct entry *)left)->changed;
	const struct timespec b = ((const struct entry *)right)->changed;

	if (a.tv_sec != b.tv_sec)
		return a.tv_sec > b.tv_sec ? -1 : 1;
	return (a.tv_nsec < b.tv_nsec) - (a.tv_nsec > b.tv_nsec);
}

void
folder_visit_newest(const char *folder, const char *ending,
    bool (*visit)(const char *path, void *context), void *context)
{
	struct listing listing = { 0 };

	list(folder, ending, &listing);
	if (listing.count > 0)
		qsort(listing.entries, listing.count, sizeof(*listing.entries), newest_first);
	for (size_t i = 0; i < listing.count; i++) {
		char path[PATH_MAX];
		struct writer out = writer_over(path, sizeof(path));

		writer_printf(&out, "%s/%s", folder, listing.entries[i].name);
		if (!out.failed && !visit(path, context))
			break;
	}
	free(listing.entries);
}
