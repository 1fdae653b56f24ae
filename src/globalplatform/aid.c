/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/aid.h"

#include "common/text.h"

bool
aid_set(struct aid *aid, struct cursor bytes)
{
	*aid = (struct aid){ 0 };
	if (bytes.failed || bytes.left < AID_LEN_MIN || bytes.left > AID_LEN_MAX)
		return false;
	aid->len = bytes.left;
	cursor_copy(&bytes, aid->bytes, aid->len);
	return true;
}

bool
aid_parse(struct aid *aid, struct cursor hex)
{
	uint8_t bytes[AID_LEN_MAX];
	size_t len = 0;
	const bool is_hex = text_to_bytes(hex, bytes, sizeof(bytes), &len);

	return aid_set(aid, cursor_over(bytes, is_hex ? len : 0));
}

struct cursor
aid_cursor(const struct aid *aid)
{
	return cursor_over(aid->bytes, aid->len);
}

bool
aid_equals(const struct aid *a, const struct aid *b)
{
	return cursor_equals(aid_cursor(a), b->bytes, b->len);
}

bool
aid_starts_with(const struct aid *aid, const struct aid *start)
{
	struct cursor bytes = aid_cursor(aid);

	return cursor_equals(cursor_take(&bytes, start->len), start->bytes, start->len);
}

bool
aid_is_java_card(const struct aid *aid)
{
	static const struct aid owner = { { 0xA0, 0x00, 0x00, 0x00, 0x62 }, 5 };
	const uint8_t samples = 0x03;

	return aid_starts_with(aid, &owner) &&
	    (aid->len == owner.len || aid->bytes[owner.len] != samples);
}

struct aid_text
aid_hex(const struct aid *aid)
{
	struct aid_text hex;
	struct writer out = writer_over(hex.text, sizeof(hex.text));

	writer_hex(&out, aid->bytes, aid->len);
	return hex;
}
