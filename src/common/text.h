/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Text as people type it. A cursor serves as the string type, so nothing needs a NUL. */
#ifndef COMMON_TEXT_H
#define COMMON_TEXT_H

#include "common/cursor.h"

struct cursor text_of(const char *string);
/* Drops white space, no-break spaces and byte-order marks from both ends. */
struct cursor text_trim(struct cursor text);
/* Trims, then drops one pair of quotes. */
struct cursor text_unquote(struct cursor text);
/* Splits off the text before the first of the separators, and consumes that separator. */
struct cursor text_split(struct cursor *text, const char *separators);
/* Compares the text with a word, whatever their case. */
bool text_is(struct cursor text, const char *word);
bool text_is_digits(struct cursor text);
bool text_is_printable(struct cursor text);
/* Counts the characters of UTF-8. False if it is malformed, or has a control character. */
bool text_count_printable(struct cursor utf8, size_t *count);
/* Reads a number up to max. The text may have nothing but digits. */
bool text_to_number(struct cursor text, uint64_t max, uint64_t *number);
/* Reads hex in either case. Spaces, colons or 0x may stand between the bytes. */
bool text_to_bytes(struct cursor text, uint8_t *out, size_t capacity, size_t *len);
bool text_to_exact_bytes(struct cursor text, uint8_t *out, size_t len);
/* Writes all but printable ASCII as \xNN. It needs room for 4 * len + 1 bytes. */
void text_escape(struct writer *out, struct cursor text);
/* Writes text as one word for a shell, in quotes if it needs them. */
void text_quote(struct writer *out, const char *text);
/* The same for a path, which then cannot be taken for an option. */
void text_quote_path(struct writer *out, const char *path);

enum text_encoding { TEXT_UTF8, TEXT_UTF16_LE, TEXT_UTF16_BE };

/* Tells the encoding from the first bytes of a file, and consumes a byte-order mark. */
enum text_encoding text_detect_encoding(struct cursor *start);
/* Converts to UTF-8. The output needs at most 3/2 of the input's length. */
void text_decode(struct writer *utf8, struct cursor in, enum text_encoding encoding);
/* Converts from UTF-8. The output needs at most twice the input's length. */
void text_encode(struct writer *out, struct cursor utf8, enum text_encoding encoding);

#endif
