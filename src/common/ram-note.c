/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/ram-note.h"

#include "common/file.h"
#include "common/folder.h"
#include "common/ram-folder.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NOTES_MAX = 256, MODE = S_IRUSR | S_IWUSR };

static bool
find_file(const struct ram_notes *notes, enum place place, const char *name, char path[PATH_MAX])
{
	struct writer out = writer_over(path, PATH_MAX);

	if (!ram_folder_find(notes->folder, place, &out))
		return false;
	writer_printf(&out, "/%s%s", name, notes->ending);
	return !out.failed;
}

static bool
remove_if_old(const char *path, void *context)
{
	size_t *const newer = context;

	if (++*newer >= NOTES_MAX)
		(void)unlink(path);
	return true;
}

static bool
save_in(const struct ram_notes *notes, enum place place, const char *name, struct cursor contents)
{
	char path[PATH_MAX];
	struct writer out = writer_over(path, sizeof(path));
	size_t newer = 0;

	if (find_file(notes, place, name, path) && utimensat(AT_FDCWD, path, NULL, 0) == 0)
		return true;
	if (!ram_folder_make(notes->folder, place, &out))
		return false;
	folder_visit_newest(path, notes->ending, remove_if_old, &newer);
	writer_printf(&out, "/%s%s", name, notes->ending);
	return !out.failed &&
	    file_save(path, contents.next, contents.left, MODE, DRAFT_REPLACE) == 0;
}

bool
ram_note_save(const struct ram_notes *notes, const char *name, struct cursor contents)
{
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (save_in(notes, place, name, contents))
			return true;
	return false;
}

bool
ram_note_exists(const struct ram_notes *notes, const char *name)
{
	char path[PATH_MAX];

	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (find_file(notes, place, name, path) && access(path, F_OK) == 0)
			return true;
	return false;
}

void
ram_note_remove(const struct ram_notes *notes, const char *name)
{
	char path[PATH_MAX];

	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (find_file(notes, place, name, path))
			(void)unlink(path);
}

void
ram_notes_visit(const struct ram_notes *notes, const char *first,
    bool (*visit)(const char *path, void *context), void *context)
{
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++) {
		char path[PATH_MAX];
		struct writer folder = writer_over(path, sizeof(path));

		if (find_file(notes, place, first, path))
			(void)visit(path, context);
		if (ram_folder_find(notes->folder, place, &folder))
			folder_visit_newest(path, notes->ending, visit, context);
	}
}
