/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/text.h"

#include <string.h>

struct cursor
text_of(const char *string)
{
	return cursor_over(string, strlen(string));
}

static bool
is_one_of(uint8_t c, const char *set)
{
	return c != '\0' && strchr(set, c) != NULL;
}

/* Unlike tolower, the same in every locale. */
static uint8_t
lower(uint8_t c)
{
	return c >= 'A' && c <= 'Z' ? (uint8_t)(c + ('a' - 'A')) : c;
}

struct cursor
text_trim(struct cursor text)
{
	static const char *const blanks[] = { " ", "\t", "\r", "\n", "\v", "\f", "\xC2\xA0",
		"\xEF\xBB\xBF" };
	size_t before;

	do {
		before = text.left;
		for (size_t i = 0; i < COUNT_OF(blanks); i++) {
			const size_t len = strlen(blanks[i]);

			if (text.left >= len && memcmp(text.next, blanks[i], len) == 0)
				(void)cursor_take(&text, len);
			if (text.left >= len &&
			    memcmp(text.next + text.left - len, blanks[i], len) == 0)
				text.left -= len;
		}
	} while (text.left != before);
	return text;
}

struct cursor
text_unquote(struct cursor text)
{
	text = text_trim(text);
	if (text.left >= 2 && is_one_of(text.next[0], "\"'") &&
	    text.next[text.left - 1] == text.next[0])
		return text_trim(cursor_over(text.next + 1, text.left - 2));
	return text;
}

struct cursor
text_split(struct cursor *text, const char *separators)
{
	struct cursor head;
	size_t len = 0;

	/* A record has millions of cells, and memchr is several times as fast as the loop. */
	if (text->left > 0 && separators[0] != '\0' && separators[1] == '\0') {
		const uint8_t *const found = memchr(text->next, separators[0], text->left);

		len = found != NULL ? (size_t)(found - text->next) : text->left;
	}
	while (len < text->left && !is_one_of(text->next[len], separators))
		len++;
	head = cursor_take(text, len);
	if (text->left > 0)
		(void)cursor_u8(text);
	return head;
}

bool
text_is(struct cursor text, const char *word)
{
	if (text.left != strlen(word))
		return false;
	while (text.left > 0)
		if (lower(cursor_u8(&text)) != lower((uint8_t)*word++))
			return false;
	return true;
}

static bool
all_between(struct cursor text, uint8_t first, uint8_t last)
{
	for (size_t i = 0; i < text.left; i++)
		if (text.next[i] < first || text.next[i] > last)
			return false;
	return text.left > 0;
}

bool
text_is_digits(struct cursor text)
{
	return all_between(text, '0', '9');
}

bool
text_is_printable(struct cursor text)
{
	return all_between(text, ' ', '~');
}

/* 0 for a sequence that is cut short, too long, or no character at all. */
static uint32_t
next_character(struct cursor *utf8)
{
	static const uint32_t smallest[] = { 0, 0x80, 0x800, 0x10000 };
	const uint8_t lead = cursor_u8(utf8);
	const size_t more = (size_t)(lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
	uint32_t character = lead & (0x7FU >> more);

	if (lead >= 0x80 && more == 0)
		return 0;
	for (size_t i = 0; i < more; i++) {
		const uint8_t byte = cursor_u8(utf8);

		if ((byte & 0xC0) != 0x80)
			return 0;
		character = character << 6 | (byte & 0x3FU);
	}
	if (character < smallest[more] || character > 0x10FFFF)
		return 0;
	return character >= 0xD800 && character <= 0xDFFF ? 0 : character;
}

bool
text_count_printable(struct cursor utf8, size_t *count)
{
	for (*count = 0; utf8.left > 0; (*count)++) {
		const uint32_t character = next_character(&utf8);

		if (character < ' ' || (character >= 0x7F && character < 0xA0))
			return false;
	}
	return true;
}

bool
text_to_number(struct cursor text, uint64_t max, uint64_t *number)
{
	uint64_t value = 0;

	if (!text_is_digits(text))
		return false;
	while (text.left > 0) {
		const uint64_t digit = (uint64_t)cursor_u8(&text) - '0';

		if (digit > max || value > (max - digit) / 10)
			return false;
		value = value * 10 + digit;
	}
	*number = value;
	return true;
}

static int
hex_digit(uint8_t c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c = lower(c);
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

bool
text_to_bytes(struct cursor text, uint8_t *out, size_t capacity, size_t *len)
{
	struct writer bytes = writer_over(out, capacity);

	text = text_trim(text);
	while (text.left > 0) {
		const uint8_t first = cursor_u8(&text);
		uint8_t second;

		if (is_one_of(first, " \t:"))
			continue;
		second = cursor_u8(&text);
		if (first == '0' && lower(second) == 'x')
			continue;
		if (hex_digit(first) < 0 || hex_digit(second) < 0)
			return false;
		writer_u8(&bytes, (uint8_t)(hex_digit(first) * 16 + hex_digit(second)));
	}
	*len = bytes.len;
	return !bytes.failed;
}

bool
text_to_exact_bytes(struct cursor text, uint8_t *out, size_t len)
{
	size_t found = 0;

	return text_to_bytes(text, out, len, &found) && found == len;
}

void
text_escape(struct writer *out, struct cursor text)
{
	writer_printf(out, "%s", "");
	while (text.left > 0) {
		const uint8_t c = cursor_u8(&text);

		writer_printf(out, c >= ' ' && c <= '~' && c != '\\' ? "%c" : "\\x%02X", c);
	}
}

void
text_quote(struct writer *out, const char *text)
{
	static const char plain[] =
	    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+,-./:@_";
	const char *const quote = *text != '\0' && text[strspn(text, plain)] == '\0' ? "" : "'";

	writer_printf(out, "%s", quote);
	for (; *text != '\0'; text++)
		writer_printf(out, *text == '\'' ? "'\\%c'" : "%c", *text);
	writer_printf(out, "%s", quote);
}

void
text_quote_path(struct writer *out, const char *path)
{
	writer_printf(out, "%s", *path == '-' ? "./" : "");
	text_quote(out, path);
}
