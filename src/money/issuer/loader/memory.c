/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/loader/memory.h"

#include "common/fields.h"
#include "common/file.h"
#include "common/text.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <unistd.h>

enum field { FIELD_FAILURES, FIELD_GREETING, FIELD_COUNT };
enum { GREETING_LEN = 1 + SCP03_KDD_LEN + 2 * GP_CHALLENGE_LEN + GP_MAC_LEN };

static const char *const names[FIELD_COUNT] = { "failures", "greeting" };

static bool
take_greeting(struct cursor hex, struct gp_channel *greeting)
{
	uint8_t bytes[GREETING_LEN];
	struct cursor rest = cursor_over(bytes, sizeof(bytes));

	if (!text_to_exact_bytes(hex, bytes, sizeof(bytes)))
		return false;
	greeting->protocol = cursor_u8(&rest) == GP_SCP02 ? GP_SCP02 : GP_SCP03;
	cursor_copy(&rest, greeting->diversification, SCP03_KDD_LEN);
	cursor_copy(&rest, greeting->host_challenge, GP_CHALLENGE_LEN);
	cursor_copy(&rest, greeting->card_challenge, GP_CHALLENGE_LEN);
	cursor_copy(&rest, greeting->card_cryptogram, GP_MAC_LEN);
	return true;
}

void
memory_read(struct memory *memory, const char *serial)
{
	struct writer path = writer_over(memory->path, sizeof(memory->path));
	char reason[256];
	struct writer why = writer_over(reason, sizeof(reason));
	struct cursor values[FIELD_COUNT];
	struct secret *text = NULL;
	uint64_t failures = 0;

	*memory = (struct memory){ .failures = 0 };
	if (file_state_folder(&path))
		writer_printf(&path, "/card-managers/%s", serial);
	if (path.failed)
		memory->path[0] = '\0';
	if (file_read_text(memory->path, FIELDS_FILE_MAX, &text) == 0 &&
	    fields_parse(secret_cursor(text), names, values, FIELD_COUNT, &why) &&
	    text_to_number(values[FIELD_FAILURES], UINT8_MAX, &failures)) {
		memory->failures = (unsigned int)failures;
		memory->has_greeting = take_greeting(values[FIELD_GREETING], &memory->greeting);
	}
	secret_free(&text);
}

int
memory_write(const struct memory *memory)
{
	const struct gp_channel *const greeting = &memory->greeting;
	char buffer[256];
	struct writer text = writer_over(buffer, sizeof(buffer));
	char folder[PATH_MAX];
	int cause;

	if (memory->path[0] == '\0')
		return ENOENT;
	if (memory->failures == 0 && !memory->has_greeting)
		return unlink(memory->path) == 0 || errno == ENOENT ? 0 : errno;
	writer_printf(&text, "failures=%u\n", memory->failures);
	if (memory->has_greeting) {
		writer_printf(&text, "greeting=%02X", greeting->protocol);
		writer_hex(&text, greeting->diversification, SCP03_KDD_LEN);
		writer_hex(&text, greeting->host_challenge, GP_CHALLENGE_LEN);
		writer_hex(&text, greeting->card_challenge, GP_CHALLENGE_LEN);
		writer_hex(&text, greeting->card_cryptogram, GP_MAC_LEN);
		writer_printf(&text, "\n");
	}
	memcpy(folder, memory->path, sizeof(folder));
	if ((cause = file_make_directories(dirname(folder), 0700)) != 0)
		return cause;
	return file_save(memory->path, buffer, text.len, 0600, DRAFT_REPLACE);
}
