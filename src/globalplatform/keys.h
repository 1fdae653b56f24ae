/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The keys of a security domain: a card's own, or the master key that they derive from. */
#ifndef GLOBALPLATFORM_KEYS_H
#define GLOBALPLATFORM_KEYS_H

#include "globalplatform/scp03.h"

/* The DEK encrypts new keys, so only a change of keys needs it. */
enum key_field { KEY_ENC, KEY_MAC, KEY_MASTER, KEY_DEK, KEY_FIELDS };

/* Plain data, so that a caller can keep it inside a secret. */
struct domain_keys {
	uint8_t key[KEY_FIELDS][SCP03_KEY_MAX];
	size_t len;
	bool from_master, has_dek;
};

/* Takes the keys from hex values, which are empty where not given. */
bool keys_take(
    const struct cursor values[KEY_FIELDS], struct domain_keys *keys, struct writer *why);
/* Takes them from the lines of a file: enc=, mac= and dek=, or master=. */
bool keys_parse(struct cursor text, struct domain_keys *keys, struct writer *why);
/* Makes all three the test key 40 41 ... 4F, which anyone knows. */
void keys_use_test_key(struct domain_keys *keys);
/* If there is a master key, derives from it the keys of the card with this diversification data. */
bool keys_for_card(struct domain_keys *keys, const uint8_t kdd[SCP03_KDD_LEN]);

#endif
