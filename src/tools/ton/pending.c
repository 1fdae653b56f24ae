/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/ton/pending.h"

#include "common/fields.h"
#include "common/file.h"
#include "common/text.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define ANY_CARD "any"

enum field { SERIAL, CARD, FIELD_COUNT };

static bool
name_note(char note[PATH_MAX], const char *path)
{
	struct writer out = writer_over(note, PATH_MAX);

	writer_printf(&out, "%s.pending", path);
	return !out.failed;
}

static enum pending
parse(struct cursor text, const struct ton_secrets *secrets, const char *card)
{
	static const char *const names[FIELD_COUNT] = { "serial", "card" };
	struct cursor values[FIELD_COUNT];
	char reason[64];
	struct writer why = writer_over(reason, sizeof(reason));

	if (!fields_parse(text, names, values, FIELD_COUNT, &why) ||
	    !text_is(values[SERIAL], secrets->serial) || values[CARD].left == 0)
		return PENDING_NONE;
	if (text_is(values[CARD], ANY_CARD))
		return PENDING_ANY_CARD;
	return text_is(values[CARD], card) ? PENDING_THIS_CARD : PENDING_OTHER_CARD;
}

enum pending
pending_read(const char *path, const struct ton_secrets *secrets, const char *card)
{
	struct secret *text = NULL;
	enum pending pending;
	char note[PATH_MAX];

	if (!name_note(note, path) || file_read_text(note, FIELDS_FILE_MAX, &text) != 0)
		return PENDING_NONE;
	pending = parse(cursor_over(text->data, text->len), secrets, card);
	secret_free(&text);
	return pending;
}

int
pending_save(const char *path, const struct ton_secrets *secrets, const char *card)
{
	char buffer[128];
	struct writer text = writer_over(buffer, sizeof(buffer));
	char note[PATH_MAX];

	if (!name_note(note, path))
		return ENAMETOOLONG;
	writer_printf(
	    &text, "serial=%s\ncard=%s\n", secrets->serial, *card != '\0' ? card : ANY_CARD);
	return file_save(note, buffer, text.len, S_IRUSR | S_IWUSR, DRAFT_REPLACE);
}

void
pending_remove(const char *path)
{
	char note[PATH_MAX];

	if (name_note(note, path))
		(void)unlink(note);
}
