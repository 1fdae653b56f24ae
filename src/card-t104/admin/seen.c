/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/admin/seen.h"

#include "card-t104/admin/ram-folder.h"
#include "common/file.h"
#include "common/folder.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOLDER "t104-seen"
#define KEY_ENDING ".key"
#define LOGIN_ENDING ".login"

enum { FILES_MAX = 256, KEYS_IN_MEMORY = 16, MODE = S_IRUSR | S_IWUSR };

/* The newest comes first. Nobody waits for the flag, so a fork cannot leave anyone waiting. */
static uint8_t in_memory[KEYS_IN_MEMORY][T104_KEY_LEN];
static atomic_flag memory_in_use = ATOMIC_FLAG_INIT;

static void
note_in_memory(const uint8_t key[T104_KEY_LEN])
{
	size_t newer = 0;

	if (atomic_flag_test_and_set(&memory_in_use))
		return;
	while (newer < KEYS_IN_MEMORY - 1 && memcmp(in_memory[newer], key, T104_KEY_LEN) != 0)
		newer++;
	memmove(in_memory[1], in_memory[0], newer * T104_KEY_LEN);
	memcpy(in_memory[0], key, T104_KEY_LEN);
	atomic_flag_clear(&memory_in_use);
}

static void
suggest_from_memory(struct candidates *candidates, size_t limit)
{
	if (atomic_flag_test_and_set(&memory_in_use))
		return;
	for (size_t i = 0; i < KEYS_IN_MEMORY && in_memory[i][0] != 0; i++)
		(void)candidates_add(candidates, cursor_over(in_memory[i], T104_KEY_LEN), limit);
	atomic_flag_clear(&memory_in_use);
}

static bool
find_file(enum place place, const char *serial, const char *ending, char path[PATH_MAX])
{
	struct writer out = writer_over(path, PATH_MAX);

	if (!ram_folder_find(FOLDER, place, &out))
		return false;
	writer_printf(&out, "/%s%s", serial, ending);
	return !out.failed;
}

static bool
remove_if_old(const char *path, void *context)
{
	size_t *const newer = context;

	if (++*newer >= FILES_MAX)
		(void)unlink(path);
	return true;
}

/* Makes the card's file the newest in that place. The oldest of its kind make way. */
static bool
save_in(enum place place, const char *serial, const char *ending, struct cursor contents)
{
	char path[PATH_MAX];
	struct writer out = writer_over(path, sizeof(path));
	size_t newer = 0;

	if (find_file(place, serial, ending, path) && utimensat(AT_FDCWD, path, NULL, 0) == 0)
		return true;
	if (!ram_folder_make(FOLDER, place, &out))
		return false;
	folder_visit_newest(path, ending, remove_if_old, &newer);
	writer_printf(&out, "/%s%s", serial, ending);
	return !out.failed &&
	    file_save(path, contents.next, contents.left, MODE, DRAFT_REPLACE) == 0;
}

static bool
save(const char *serial, const char *ending, struct cursor contents)
{
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (save_in(place, serial, ending, contents))
			return true;
	return false;
}

void
seen_note(const struct t104_identity *card)
{
	if (!save(card->serial, KEY_ENDING, cursor_over(card->key, T104_KEY_LEN)))
		note_in_memory(card->key);
}

struct search {
	struct candidates *candidates;
	size_t limit;
};

static bool
suggest_file(const char *path, void *context)
{
	const struct search *const search = context;
	struct secret *key = NULL;
	bool wants_more = true;

	if (file_read(path, T104_KEY_LEN, &key) == 0)
		wants_more = candidates_add(search->candidates, secret_cursor(key), search->limit);
	secret_free(&key);
	return wants_more;
}

void
seen_suggest(struct candidates *candidates, size_t limit)
{
	struct search search = { candidates, limit };

	suggest_from_memory(candidates, limit);
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++) {
		char path[PATH_MAX];
		struct writer folder = writer_over(path, sizeof(path));

		if (find_file(place, candidates->serial, KEY_ENDING, path))
			(void)suggest_file(path, &search);
		if (ram_folder_find(FOLDER, place, &folder))
			folder_visit_newest(path, KEY_ENDING, suggest_file, &search);
	}
}

void
seen_set_login_left(const char *serial, bool left)
{
	char path[PATH_MAX];

	if (left) {
		(void)save(serial, LOGIN_ENDING, cursor_over("", 0));
		return;
	}
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (find_file(place, serial, LOGIN_ENDING, path))
			(void)unlink(path);
}

bool
seen_login_left(const char *serial)
{
	char path[PATH_MAX];

	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (find_file(place, serial, LOGIN_ENDING, path) && access(path, F_OK) == 0)
			return true;
	return false;
}
