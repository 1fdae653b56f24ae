/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/purse-tag.h"

#include "sim/cards/purse-state.h"

static bool
compute(struct cursor key, enum card_label label, struct cursor context, struct cursor body,
    uint8_t mac[SHA256_LEN])
{
	uint8_t buffer[REPLY_MAX];
	struct writer message = writer_over(buffer, sizeof(buffer));

	writer_u8(&message, (uint8_t)label);
	writer_bytes(&message, context.next, context.left);
	writer_bytes(&message, body.next, body.left);
	return !message.failed && crypto_hmac_sha256(key.next, key.left, buffer, message.len, mac);
}

bool
card_tag_append(struct cursor key, enum card_label label, struct cursor context, struct writer *out)
{
	uint8_t mac[SHA256_LEN];

	if (!compute(key, label, context, cursor_over(out->data, out->len), mac)) {
		out->len = 0;
		return false;
	}
	writer_bytes(out, mac, CARD_PURSE_TAG_LEN);
	return true;
}

bool
card_tag_strip(struct cursor key, enum card_label label, struct cursor context, struct cursor *data)
{
	struct cursor tag = *data;
	uint8_t mac[SHA256_LEN];

	*data = cursor_take(&tag, tag.left - CARD_PURSE_TAG_LEN);
	return compute(key, label, context, *data, mac) &&
	    cursor_equals(tag, mac, CARD_PURSE_TAG_LEN);
}
