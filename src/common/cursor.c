/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/cursor.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct cursor
cursor_over(const void *data, size_t len)
{
	return (struct cursor){ .next = data, .left = len };
}

struct cursor
cursor_take(struct cursor *c, size_t len)
{
	const struct cursor taken = cursor_over(c->next, len);

	if (c->failed || len > c->left) {
		*c = (struct cursor){ .failed = true };
		return *c;
	}
	if (len > 0)
		c->next += len;
	c->left -= len;
	return taken;
}

void
cursor_copy(struct cursor *c, void *out, size_t len)
{
	const struct cursor taken = cursor_take(c, len);

	if (taken.left == 0)
		memset(out, 0, len);
	else
		memcpy(out, taken.next, len);
}

uint64_t
cursor_big_endian(struct cursor *c, size_t len)
{
	const struct cursor taken = cursor_take(c, len);
	uint64_t value = 0;

	if (taken.left > sizeof(value)) {
		*c = (struct cursor){ .failed = true };
		return 0;
	}
	for (size_t i = 0; i < taken.left; i++)
		value = value << 8 | taken.next[i];
	return value;
}

uint8_t
cursor_u8(struct cursor *c)
{
	/* Text is read through here byte by byte, so the usual case takes the short way. */
	if (c->failed || c->left == 0)
		return (uint8_t)cursor_big_endian(c, 1);
	c->left--;
	return *c->next++;
}

uint16_t
cursor_u16(struct cursor *c)
{
	return (uint16_t)cursor_big_endian(c, 2);
}

uint32_t
cursor_u32(struct cursor *c)
{
	return (uint32_t)cursor_big_endian(c, sizeof(uint32_t));
}

struct cursor
cursor_ber_value(struct cursor *c)
{
	size_t len = cursor_u8(c);

	if (len == 0x81 || len == 0x82)
		len = (size_t)cursor_big_endian(c, len - 0x80);
	else if (len >= 0x80)
		c->failed = true;
	return cursor_take(c, len);
}

bool
cursor_equals(struct cursor c, const void *data, size_t len)
{
	return !c.failed && c.left == len && (len == 0 || memcmp(c.next, data, len) == 0);
}

bool
cursor_finished(const struct cursor *c)
{
	return !c->failed && c->left == 0;
}

struct writer
writer_over(void *buffer, size_t capacity)
{
	return (struct writer){ .data = buffer, .capacity = capacity };
}

void
writer_bytes(struct writer *w, const void *data, size_t len)
{
	if (w->failed || len > w->capacity - w->len) {
		w->failed = true;
		return;
	}
	if (len > 0)
		memcpy(w->data + w->len, data, len);
	w->len += len;
}

void
writer_big_endian(struct writer *w, uint64_t value, size_t len)
{
	while (len-- > 0)
		writer_u8(w, (uint8_t)(len < sizeof(value) ? value >> (8 * len) : 0));
}

void
writer_u8(struct writer *w, uint8_t value)
{
	writer_bytes(w, &value, 1);
}

void
writer_u16(struct writer *w, uint16_t value)
{
	writer_big_endian(w, value, 2);
}

void
writer_u32(struct writer *w, uint32_t value)
{
	writer_big_endian(w, value, sizeof(value));
}

void
writer_ber_length(struct writer *w, size_t len)
{
	if (len >= 0x80)
		writer_u8(w, len > UINT8_MAX ? 0x82 : 0x81);
	writer_big_endian(w, len, len > UINT8_MAX ? 2 : 1);
	if (len > UINT16_MAX)
		w->failed = true;
}

void
writer_ber(struct writer *w, uint8_t tag, const void *value, size_t len)
{
	writer_u8(w, tag);
	writer_ber_length(w, len);
	writer_bytes(w, value, len);
}

void
writer_printf(struct writer *w, const char *format, ...)
{
	const size_t room = w->capacity - w->len;
	va_list args;
	int len;

	if (w->failed)
		return;
	va_start(args, format);
	len = vsnprintf((char *)w->data + w->len, room, format, args);
	va_end(args);
	if (len < 0 || (size_t)len >= room)
		w->failed = true;
	else
		w->len += (size_t)len;
}

void
writer_hex(struct writer *w, const uint8_t *data, size_t len)
{
	static const char digits[] = "0123456789ABCDEF";

	for (size_t i = 0; i < len; i++) {
		writer_u8(w, (uint8_t)digits[data[i] >> 4]);
		writer_u8(w, (uint8_t)digits[data[i] & 0x0F]);
	}
	writer_printf(w, "%s", "");
}
