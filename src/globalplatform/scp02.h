/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The host's end of GlobalPlatform's SCP02, with the option i=55. */
#ifndef GLOBALPLATFORM_SCP02_H
#define GLOBALPLATFORM_SCP02_H

#include "common/crypto.h"
#include "common/cursor.h"

enum { SCP02_KEY_LEN = DES_KEY_LEN, SCP02_CHALLENGE_LEN = 8, SCP02_MAC_LEN = 8 };
enum { SCP02_HEADER_LEN = 4 };

/* The bits of a security level. */
enum { SCP02_C_MAC = 0x01, SCP02_C_ENC = 0x02 };

/* Plain data, so that a caller can keep it inside a secret. */
struct scp02 {
	uint8_t enc[SCP02_KEY_LEN], mac[SCP02_KEY_LEN], dek[SCP02_KEY_LEN];
	uint8_t card_cryptogram[SCP02_MAC_LEN], host_cryptogram[SCP02_MAC_LEN];
	uint8_t icv[DES_BLOCK_LEN]; /* where the next MAC starts */
	uint8_t level; /* 0 until EXTERNAL AUTHENTICATE has passed; the caller then sets it */
};

/* Derives a session's keys and cryptograms. The card's challenge starts with its counter. */
bool scp02_start(struct scp02 *session, const uint8_t enc[SCP02_KEY_LEN],
    const uint8_t mac[SCP02_KEY_LEN], const uint8_t dek[SCP02_KEY_LEN],
    const uint8_t host_challenge[SCP02_CHALLENGE_LEN],
    const uint8_t card_challenge[SCP02_CHALLENGE_LEN]);
/* Writes a command's data as it travels. The header is the one on the wire, with CLA 84. */
bool scp02_wrap_command(struct scp02 *session, const uint8_t header[SCP02_HEADER_LEN],
    struct cursor data, struct writer *out);
/* Encrypts a new key for PUT KEY. */
bool scp02_wrap_key(
    const struct scp02 *session, const uint8_t key[SCP02_KEY_LEN], uint8_t out[SCP02_KEY_LEN]);

#endif
