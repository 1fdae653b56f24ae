/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Bounds-checked reading and writing of bytes. Both remember a failure, so check once. */
#ifndef COMMON_CURSOR_H
#define COMMON_CURSOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct cursor {
	const uint8_t *next;
	size_t left;
	bool failed;
};

struct cursor cursor_over(const void *data, size_t len);
/* Splits off the next len bytes. If there are fewer, both cursors fail. */
struct cursor cursor_take(struct cursor *c, size_t len);
/* These read bytes and big-endian numbers. They give zeros once the cursor has failed. */
void cursor_copy(struct cursor *c, void *out, size_t len);
uint64_t cursor_big_endian(struct cursor *c, size_t len);
uint8_t cursor_u8(struct cursor *c);
uint16_t cursor_u16(struct cursor *c);
uint32_t cursor_u32(struct cursor *c);
/* Reads a BER length in its short, 81 or 82 form, and splits off the value that follows. */
struct cursor cursor_ber_value(struct cursor *c);
bool cursor_equals(struct cursor c, const void *data, size_t len);
/* Says whether every read succeeded and nothing is left over. */
bool cursor_finished(const struct cursor *c);

struct writer {
	uint8_t *data;
	size_t capacity;
	size_t len;
	bool failed;
};

struct writer writer_over(void *buffer, size_t capacity);
void writer_bytes(struct writer *w, const void *data, size_t len);
void writer_big_endian(struct writer *w, uint64_t value, size_t len);
void writer_u8(struct writer *w, uint8_t value);
void writer_u16(struct writer *w, uint16_t value);
void writer_u32(struct writer *w, uint32_t value);
void writer_ber_length(struct writer *w, size_t len);
void writer_ber(struct writer *w, uint8_t tag, const void *value, size_t len);
/* These two append text, and after it a NUL that len does not count. */
void writer_printf(struct writer *w, const char *format, ...) __attribute__((format(printf, 2, 3)));
void writer_hex(struct writer *w, const uint8_t *data, size_t len);

#endif
