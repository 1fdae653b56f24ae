/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* GlobalPlatform's SCP03 with 8-byte MACs, for both ends of the channel. */
#ifndef GLOBALPLATFORM_SCP03_H
#define GLOBALPLATFORM_SCP03_H

#include "common/crypto.h"
#include "common/cursor.h"
#include "common/secret.h"

enum {
	SCP03_CHALLENGE_LEN = 8,
	SCP03_MAC_LEN = 8,
	SCP03_KDD_LEN = 10,
	SCP03_HEADER_LEN = 4,
	SCP03_KEY_MAX = 32
};

/* The bits of a security level. */
enum { SCP03_C_MAC = 0x01, SCP03_C_ENC = 0x02, SCP03_R_MAC = 0x10, SCP03_R_ENC = 0x20 };

enum scp03_key { SCP03_KEY_ENC = 1, SCP03_KEY_MAC = 2, SCP03_KEY_DEK = 3 };

/* Plain data, so that a caller can keep it inside a secret. */
struct scp03 {
	uint8_t enc[SCP03_KEY_MAX], mac[SCP03_KEY_MAX], rmac[SCP03_KEY_MAX];
	size_t key_len;
	uint8_t card_cryptogram[SCP03_MAC_LEN], host_cryptogram[SCP03_MAC_LEN];
	uint8_t chain[AES_BLOCK_LEN];
	uint32_t counter;
	uint8_t level; /* 0 until EXTERNAL AUTHENTICATE has passed; the caller then sets it */
};

/* KDF3: a card's key, as long as the master key, from its diversification data. */
bool scp03_diversify(
    struct cursor master, enum scp03_key key, const uint8_t kdd[SCP03_KDD_LEN], uint8_t *out);
bool scp03_start(struct scp03 *session, struct cursor enc, struct cursor mac,
    const uint8_t host_challenge[SCP03_CHALLENGE_LEN],
    const uint8_t card_challenge[SCP03_CHALLENGE_LEN]);

/* The header is the one on the wire, with CLA 84. Each is false if the input does not check out. */
bool scp03_wrap_command(struct scp03 *session, const uint8_t header[SCP03_HEADER_LEN],
    struct cursor data, struct writer *out);
bool scp03_unwrap_command(struct scp03 *session, const uint8_t header[SCP03_HEADER_LEN],
    struct cursor data, struct writer *out);
/* For 9000 only: an error carries neither data nor MAC. */
bool scp03_wrap_answer(const struct scp03 *session, struct cursor data, struct writer *out);
bool scp03_unwrap_answer(const struct scp03 *session, struct cursor data, struct writer *out);

#endif
