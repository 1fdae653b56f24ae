/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card manager's keys of a locked card. docs/purse/formats.md has the formula. */
#include "common/text.h"
#include "money/issuer/loader/loader.h"
#include "wallet/purse/tag.h"

#include <string.h>

bool
loader_derive_keys(const struct t104_keys *issuer, const char *serial, struct domain_keys *keys)
{
	static const enum key_field fields[] = { KEY_ENC, KEY_MAC, KEY_DEK };
	uint8_t data[T104_SERIAL_LEN / 2 + 1];

	*keys = (struct domain_keys){ .len = T104_CARD_KEY_LEN, .has_dek = true };
	if (!text_to_exact_bytes(text_of(serial), data, sizeof(data) - 1))
		return false;
	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		struct secret *key;

		data[sizeof(data) - 1] = (uint8_t)(i + 1);
		key = tag_derive(
		    issuer->key, LABEL_MANAGER_KEY, cursor_over(data, sizeof(data)), keys->len);
		if (key == NULL)
			return false;
		memcpy(keys->key[fields[i]], key->data, keys->len);
		secret_free(&key);
	}
	return true;
}
