/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/keys.h"

#include "common/fields.h"
#include "common/text.h"

enum { TEST_KEY_START = 0x40, TEST_KEY_LEN = 16 };

static const char *const names[KEY_FIELDS] = { "enc", "mac", "master", "dek" };

bool
keys_take(const struct cursor values[KEY_FIELDS], struct domain_keys *keys, struct writer *why)
{
	size_t len[KEY_FIELDS] = { 0 };

	for (size_t i = 0; i < KEY_FIELDS; i++) {
		if (!text_to_bytes(values[i], keys->key[i], SCP03_KEY_MAX, &len[i]) ||
		    len[i] % 8 != 0 || len[i] == 8) {
			writer_printf(why, "the %s key is not 16, 24 or 32 bytes in hex", names[i]);
			return false;
		}
	}
	keys->from_master = len[KEY_MASTER] > 0;
	keys->len = len[keys->from_master ? KEY_MASTER : KEY_ENC];
	keys->has_dek = keys->from_master || len[KEY_DEK] == keys->len;
	if (len[KEY_ENC] != len[KEY_MAC] || keys->from_master == (len[KEY_ENC] > 0)) {
		writer_printf(
		    why, "give either a master key, or an enc and a mac key of one length");
		return false;
	}
	return true;
}

bool
keys_parse(struct cursor text, struct domain_keys *keys, struct writer *why)
{
	struct cursor values[KEY_FIELDS];

	return fields_parse(text, names, values, KEY_FIELDS, why) && keys_take(values, keys, why);
}

void
keys_use_test_key(struct domain_keys *keys)
{
	*keys = (struct domain_keys){ .len = TEST_KEY_LEN, .has_dek = true };
	for (size_t field = 0; field < KEY_FIELDS; field++)
		for (size_t i = 0; i < TEST_KEY_LEN; i++)
			keys->key[field][i] = (uint8_t)(TEST_KEY_START + i);
}

bool
keys_for_card(struct domain_keys *keys, const uint8_t kdd[SCP03_KDD_LEN])
{
	const struct cursor master = cursor_over(keys->key[KEY_MASTER], keys->len);

	return !keys->from_master ||
	    (scp03_diversify(master, SCP03_KEY_ENC, kdd, keys->key[KEY_ENC]) &&
		scp03_diversify(master, SCP03_KEY_MAC, kdd, keys->key[KEY_MAC]) &&
		scp03_diversify(master, SCP03_KEY_DEK, kdd, keys->key[KEY_DEK]));
}
