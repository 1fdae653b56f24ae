/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What a virtual purse holds, and what one command to it works with. */
#ifndef SIM_CARDS_PURSE_STATE_H
#define SIM_CARDS_PURSE_STATE_H

#include "sim/cards/openapi.h"

enum {
	CARD_PURSE_AMOUNT_MAX = 99999999,
	CARD_PURSE_VERSION = 2,
	CARD_PURSE_COUNTER_MAX = 0x7FFFFFFF,
	CARD_PURSE_TILL_MAX = 127,
	CARD_PURSE_DESK_BASE = 128,
	CARD_PURSE_START_STEPS = 8,
	CARD_PURSE_SALE_LEN = 8,
	CARD_PURSE_RING = 32,
	CARD_PURSE_KEY_LEN = 16,
	CARD_PURSE_TAG_LEN = 16,
	CARD_PURSE_NONCE_LEN = 16,
	CARD_PURSE_SERIAL_LEN = 8,
	CARD_PURSE_ISSUER_LEN = 4,
	CARD_PURSE_RECEIPT_LEN = 42,
};

/* As it travels. All zeros stand for no receipt. */
struct card_receipt {
	uint8_t bytes[CARD_PURSE_RECEIPT_LEN];
};

struct card_till {
	uint8_t key[CARD_PURSE_KEY_LEN];
	struct card_receipt last;
	uint32_t takings;
	bool revoked;
};

struct card_issuing {
	bool open;
	uint8_t cipher_key[SHA256_LEN], tag_key[SHA256_LEN];
	size_t keys_put;
};

struct card_sale {
	bool open;
	uint8_t till;
	uint8_t binding[1 + 2 * CARD_PURSE_NONCE_LEN]; /* S: the till's number and both nonces */
};

struct card_purse {
	bool installed;
	uint32_t version;
	uint32_t failing_step;     /* of its start, or 0 */
	uint32_t sealed, mirrored; /* flags */
	BLOB(CARD_PURSE_SERIAL_LEN) serial;
	BLOB(CARD_PURSE_ISSUER_LEN) issuer;
	uint32_t highest_till, desks, life, ceiling, limit;
	uint32_t balance, payment, load, counter;
	BLOB(CONTAINER_SECRET_MAX) secret; /* of its container; empty until it registers */
	BLOB(CARD_PURSE_KEY_LEN) audit_key;
	struct card_till tills[UINT8_MAX + 1];     /* by their numbers, with the desks */
	struct card_receipt ring[CARD_PURSE_RING]; /* newest first */
	/* Lost at a SELECT, which must follow any loss of power. */
	struct card_issuing issuing;
	struct card_sale sale;
};

struct card_purse_call {
	struct card_purse *purse;
	struct platform *platform;
	uint8_t p1;
	struct cursor data;
	struct writer *reply;
};

static inline struct cursor
card_purse_aid(void)
{
	static const uint8_t aid[] = { 0xF0, 0x54, 0x31, 0x30, 0x34, 0x50, 0x01 };

	return cursor_over(aid, sizeof(aid));
}

static inline bool
card_receipt_exists(const struct card_receipt *receipt)
{
	return receipt->bytes[0] != 0;
}

static inline bool
card_purse_has_till(const struct card_purse *purse, size_t till)
{
	return till <= purse->highest_till ||
	    (till > CARD_PURSE_DESK_BASE && till <= CARD_PURSE_DESK_BASE + purse->desks);
}

#endif
