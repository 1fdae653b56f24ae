/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* UTF-16 as Notepad and spreadsheets write it. iconv would leave secrets in its own buffers. */
#include "common/text.h"

#include <string.h>

static bool
skip_prefix(struct cursor *text, const char *prefix)
{
	const size_t len = strlen(prefix);

	if (text->left < len || memcmp(text->next, prefix, len) != 0)
		return false;
	(void)cursor_take(text, len);
	return true;
}

enum text_encoding
text_detect_encoding(struct cursor *start)
{
	if (skip_prefix(start, "\xFF\xFE"))
		return TEXT_UTF16_LE;
	if (skip_prefix(start, "\xFE\xFF"))
		return TEXT_UTF16_BE;
	if (skip_prefix(start, "\xEF\xBB\xBF") || start->left < 2)
		return TEXT_UTF8;
	/* Without a mark, the first character is taken to be ASCII. */
	if ((start->next[0] == 0) == (start->next[1] == 0))
		return TEXT_UTF8;
	return start->next[0] == 0 ? TEXT_UTF16_BE : TEXT_UTF16_LE;
}

static uint16_t
in_byte_order(uint16_t unit, enum text_encoding encoding)
{
	return (uint16_t)(encoding == TEXT_UTF16_BE ? unit : unit << 8 | unit >> 8);
}

/* Surrogates are converted one by one. Nothing we read needs them, and they convert back whole. */
void
text_decode(struct writer *utf8, struct cursor in, enum text_encoding encoding)
{
	if (encoding == TEXT_UTF8) {
		writer_bytes(utf8, in.next, in.left);
		return;
	}
	while (in.left >= 2) {
		const uint16_t unit = in_byte_order(cursor_u16(&in), encoding);

		if (unit < 0x80) {
			writer_u8(utf8, (uint8_t)unit);
			continue;
		}
		if (unit < 0x800) {
			writer_u8(utf8, (uint8_t)(0xC0 | unit >> 6));
		} else {
			writer_u8(utf8, (uint8_t)(0xE0 | unit >> 12));
			writer_u8(utf8, (uint8_t)(0x80 | (unit >> 6 & 0x3F)));
		}
		writer_u8(utf8, (uint8_t)(0x80 | (unit & 0x3F)));
	}
}

void
text_encode(struct writer *out, struct cursor utf8, enum text_encoding encoding)
{
	if (encoding == TEXT_UTF8) {
		writer_bytes(out, utf8.next, utf8.left);
		return;
	}
	while (utf8.left > 0) {
		unsigned int unit = cursor_u8(&utf8);

		if (unit >= 0xE0) {
			unit = (unit & 0x0F) << 6 | (cursor_u8(&utf8) & 0x3FU);
			unit = unit << 6 | (cursor_u8(&utf8) & 0x3FU);
		} else if (unit >= 0xC0) {
			unit = (unit & 0x1F) << 6 | (cursor_u8(&utf8) & 0x3FU);
		}
		writer_u16(out, in_byte_order((uint16_t)unit, encoding));
	}
}
