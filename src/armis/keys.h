/* The keys of the security domain: a card's own two, or the master key that they derive from. */
#ifndef ARMIS_KEYS_H
#define ARMIS_KEYS_H

#include "globalplatform/scp03.h"

enum key_field { KEY_ENC, KEY_MAC, KEY_MASTER, KEY_DEK /* allowed, and not needed */, KEY_FIELDS };

/* Plain data, so that a caller can keep it inside a secret. */
struct domain_keys {
	uint8_t key[KEY_FIELDS][SCP03_KEY_MAX];
	size_t len;
	bool from_master;
};

/* The values are hex, and empty where not given. */
bool keys_take(
    const struct cursor values[KEY_FIELDS], struct domain_keys *keys, struct writer *why);
bool keys_parse(struct cursor text, struct domain_keys *keys, struct writer *why);
/* Makes the ENC and MAC keys those of the card with this diversification data. */
bool keys_for_card(struct domain_keys *keys, const uint8_t kdd[SCP03_KDD_LEN]);

#endif
