/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/admin/seen.h"

#include "common/file.h"
#include "common/ram-note.h"

#include <stdatomic.h>
#include <string.h>

enum { KEYS_IN_MEMORY = 16 };

static const struct ram_notes keys = { "t104-seen", ".key" };
static const struct ram_notes logins = { "t104-seen", ".login" };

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

void
seen_note(const struct t104_identity *card)
{
	if (!ram_note_save(&keys, card->serial, cursor_over(card->key, T104_KEY_LEN)))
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

	ram_notes_visit(&keys, candidates->serial, suggest_file, &search);
	suggest_from_memory(candidates, limit);
}

void
seen_set_login_left(const char *serial, bool left)
{
	if (left)
		(void)ram_note_save(&logins, serial, cursor_over("", 0));
	else
		ram_note_remove(&logins, serial);
}

bool
seen_login_left(const char *serial)
{
	return ram_note_exists(&logins, serial);
}
