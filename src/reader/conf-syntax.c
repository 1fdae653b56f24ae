/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * OpenSC's parser takes a byte-order mark for part of a name, lets blocks stay open, and drops any
 * statement without a free-standing "=", such as "pairing=required;". None of that shows in the
 * tree that it builds, so this splits the text into the same words and looks at those.
 */
#include "reader/conf-syntax.h"

#include "common/spelling.h"
#include "common/text.h"

#include <string.h>

#define NOT_A_SETTING "write a setting as \"name = value;\", with the spaces"

struct scan {
	const struct conf_block *block;
	size_t line;
	size_t depth;
	bool in_app, in_driver;
	uint32_t settings_seen;             /* in this block of the driver's, a bit for each */
	const struct conf_setting *setting; /* of the driver's, that this statement sets; or NULL */
	/* The statement so far */
	struct cursor key, name;
	size_t words;
	enum { NAMING, WANTS_VALUE, HAS_VALUE } stage;
};

static bool
is_among(uint8_t byte, const char *set)
{
	return byte != '\0' && strchr(set, byte) != NULL;
}

static struct cursor
take_until(struct cursor *text, const char *ends)
{
	size_t len = 0;

	while (len < text->left && !is_among(text->next[len], ends))
		len++;
	return cursor_take(text, len);
}

/* From here on, a function returns what is wrong, or NULL. */
static const char *
end_statement(struct scan *scan)
{
	const bool dropped = scan->words > 0 && scan->stage != HAS_VALUE;

	scan->words = 0;
	scan->stage = NAMING;
	scan->setting = NULL;
	return dropped && (scan->in_driver || scan->depth == 0) ? NOT_A_SETTING : NULL;
}

static const char *
add_word(struct scan *scan, struct cursor word, bool quoted)
{
	if (scan->stage == WANTS_VALUE) {
		scan->stage = HAS_VALUE;
		if (scan->setting != NULL && scan->setting->is_whole_path && word.left > 0 &&
		    word.next[0] != '/')
			return "this setting needs the whole path, from /";
		return NULL;
	}
	/* OpenSC forgives a missing semicolon. */
	if (scan->stage == HAS_VALUE)
		(void)end_statement(scan);
	if (scan->words == 0)
		scan->key = word;
	scan->name = word;
	scan->words++;
	for (size_t i = 0; !quoted && i < word.left; i++) {
		if (word.next[i] < ' ' || word.next[i] > '~' || word.next[i] == '\'')
			return "a name holds a stray character, such as a no-break space or a quote";
		if (is_among(word.next[i], "{}"))
			return "a brace needs a space before it";
	}
	return NULL;
}

/* Rule 9. A name that is near none of ours may be a note, or a setting of a later release. */
static const char *
start_setting(struct scan *scan)
{
	const char *fault = NULL;
	uint32_t bit = 1;

	if (scan->words != 1)
		return NOT_A_SETTING;
	for (const struct conf_setting *setting = scan->block->settings; setting->name != NULL;
	     setting++, bit <<= 1) {
		if (is_one_slip_from(scan->key, setting->name))
			fault =
			    "the driver has no setting of this name, but one that is spelt much like it";
		if (!text_is(scan->key, setting->name))
			continue;
		if ((scan->settings_seen & bit) != 0)
			return "this setting is given twice";
		scan->settings_seen |= bit;
		scan->setting = setting;
		return NULL;
	}
	return fault;
}

static const char *
open_block(struct scan *scan)
{
	const bool ours =
	    text_is(scan->key, "card_driver") && text_is(scan->name, scan->block->driver);

	if (scan->in_driver)
		return "a block starts inside card_driver; a \"}\" may be missing";
	if (ours && (scan->depth != 1 || !scan->in_app))
		return "card_driver must be directly inside an app block; check the braces";
	if (scan->depth == 0)
		scan->in_app = text_is(scan->key, "app");
	scan->in_driver = ours;
	scan->settings_seen = 0;
	scan->depth++;
	scan->words = 0;
	return end_statement(scan);
}

static const char *
close_block(struct scan *scan)
{
	const char *const fault = end_statement(scan);

	if (scan->depth == 0)
		return "there is one \"}\" too many";
	scan->depth--;
	scan->in_driver = false;
	return fault;
}

static const char *
add_quoted_word(struct scan *scan, struct cursor *text)
{
	const struct cursor word = take_until(text, "\"\r\n");

	return cursor_u8(text) == '"' ? add_word(scan, word, true) : "a quote is not closed";
}

static const char *
take_token(struct scan *scan, struct cursor *text)
{
	if (!is_among(text->next[0], "#\n\r\t ,{}=;\""))
		return add_word(scan, take_until(text, ";, \t\r\n"), false);
	switch (cursor_u8(text)) {
	case '#':
		(void)take_until(text, "\r\n");
		return NULL;
	case '\n':
		scan->line++;
		return NULL;
	case '"':
		return add_quoted_word(scan, text);
	case '{':
		return open_block(scan);
	case '}':
		return close_block(scan);
	case ';':
		return end_statement(scan);
	case '=':
		scan->stage = WANTS_VALUE;
		return scan->in_driver ? start_setting(scan) : NULL;
	case ',':
		if (scan->stage == HAS_VALUE)
			scan->stage = WANTS_VALUE;
		return scan->setting != NULL ?
		    "a setting of the driver takes one value, and no list" :
		    NULL;
	default:
		return NULL;
	}
}

static const char *
check_encoding(struct cursor text)
{
	struct cursor rest = text;

	if (text_detect_encoding(&rest) != TEXT_UTF8)
		return "it is in UTF-16";
	if (rest.left != text.left)
		return "it starts with a byte-order mark";
	return memchr(text.next, '\0', text.left) != NULL ? "it holds a zero byte" : NULL;
}

bool
conf_check_syntax(struct cursor text, const struct conf_block *block, struct writer *why)
{
	struct scan scan = { .block = block, .line = 1 };
	const char *fault = check_encoding(text);

	if (fault != NULL) {
		writer_printf(why, "%s; save it as UTF-8 without a byte-order mark", fault);
		return false;
	}
	while (fault == NULL && text.left > 0)
		fault = take_token(&scan, &text);
	if (fault == NULL)
		fault =
		    scan.depth > 0 ? "the file ends, but a \"}\" is missing" : end_statement(&scan);
	if (fault != NULL)
		writer_printf(why, "line %zu: %s", scan.line, fault);
	return fault == NULL;
}
