/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/purse/tag.h"

enum { TAGGED_MAX = 320 };

static bool
compute(struct tagging tagging, struct cursor data, uint8_t mac[SHA256_LEN])
{
	uint8_t buffer[TAGGED_MAX];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_u8(&input, (uint8_t)tagging.label);
	writer_bytes(&input, tagging.context.next, tagging.context.left);
	writer_bytes(&input, data.next, data.left);
	if (tagging.key == NULL || input.failed)
		return false;
	if (tagging.hmac != NULL)
		return crypto_hmac_sha256_in(
		    tagging.hmac, tagging.key->data, tagging.key->len, buffer, input.len, mac);
	return crypto_hmac_sha256(tagging.key->data, tagging.key->len, buffer, input.len, mac);
}

struct secret *
tag_derive(const struct secret *key, enum label label, struct cursor data, size_t len)
{
	uint8_t mac[SHA256_LEN];
	struct secret *const derived =
	    compute((struct tagging){ key, label }, data, mac) ? secret_copy(mac, len) : NULL;

	crypto_wipe(mac, sizeof(mac));
	return derived;
}

void
tag_append(struct writer *message, struct tagging tagging)
{
	uint8_t mac[SHA256_LEN];

	if (compute(tagging, cursor_over(message->data, message->len), mac))
		writer_bytes(message, mac, TAG_LEN);
	else
		message->failed = true;
}

bool
tag_take(struct cursor *message, struct tagging tagging)
{
	struct cursor tag = *message;
	struct cursor data;
	uint8_t mac[SHA256_LEN];

	if (tag.left < TAG_LEN)
		return false;
	data = cursor_take(&tag, tag.left - TAG_LEN);
	if (!compute(tagging, data, mac) || !crypto_equal(mac, tag.next, TAG_LEN))
		return false;
	*message = data;
	return true;
}
