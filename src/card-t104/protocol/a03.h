/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The host's side of A03, the card's key agreement and envelope. See docs/protocol.md. */
#ifndef T104_PROTOCOL_A03_H
#define T104_PROTOCOL_A03_H

#include "card-t104/protocol/types.h"
#include "common/ec.h"

enum { A03_NONCE_LEN = 12, A03_HEADER_LEN = 4, A03_PLAIN_MAX = 197, A03_ENVELOPE_MAX = 240 };

struct a03_counters {
	uint16_t sent;
	uint16_t received; /* as of the last answer that carried a MAC */
	uint16_t bare;     /* status words without a MAC since then */
};

struct a03_session {
	struct secret *key; /* NULL while there is no channel */
	uint8_t nonce[A03_NONCE_LEN];
	struct a03_counters counters;
	/* What the answers have shown of the card. It outlives the keys. */
	enum t104_firmware firmware;
	bool skips_bare; /* it does not count bare answers */
};

/* The two numbers that a card may be showing for one session key. */
struct a03_codes {
	uint32_t plain;
	uint32_t manager;
};

enum t104_error a03_agree(
    struct a03_session *session, EVP_PKEY *host_key, const uint8_t card_key[T104_KEY_LEN]);
void a03_close(struct a03_session *session);
/* True when it is time for new keys. There is still room to finish an operation. */
bool a03_worn_out(const struct a03_session *session);
enum t104_error a03_codes(const struct a03_session *session, struct a03_codes *codes);
enum t104_error a03_wrap(struct a03_session *session, const uint8_t header[A03_HEADER_LEN],
    struct cursor plain, struct writer *envelope);
/* Makes the envelope in which the card would give this answer to the last command. */
enum t104_error a03_foresee(
    const struct a03_session *session, struct cursor plain, struct writer *envelope);
/*
 * Checks and decrypts an answer. A MAC alone proves the status word; an empty envelope proves
 * nothing.
 */
enum t104_error a03_unwrap(
    struct a03_session *session, uint16_t sw, struct cursor envelope, struct writer *plain);

#endif
