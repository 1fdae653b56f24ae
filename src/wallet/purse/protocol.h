/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The purse's commands, and the parsers for its answers. See docs/purse/protocol.md. */
#ifndef WALLET_PURSE_PROTOCOL_H
#define WALLET_PURSE_PROTOCOL_H

#include "wallet/purse/keys.h"

enum { CLA_PURSE = 0x80 };

enum purse_instruction {
	PURSE_OPEN = 0x10,
	PURSE_PUT = 0x12,
	PURSE_SEAL = 0x14,
	PURSE_BEGIN = 0x20,
	PURSE_COMMIT = 0x22,
	PURSE_DISPLAY = 0x24,
	PURSE_LOG = 0x32,
	PURSE_REGISTER = 0x34,
	PURSE_REDRAW = 0x36,
};

enum { PURSE_NONCE_LEN = 16, PURSE_RING = 32, PURSE_LOG_PAGE = 4, PURSE_RECEIPTS_MAX = 0xFFFF };

/* Six digits look like a pairing code, which no till may fake. */
enum { TILL_DIGITS_MAX = 5, ISSUER_DIGITS_MAX = 7 };

static const struct t104_aid purse_aid = { { 0xF0, 0x54, 0x31, 0x30, 0x34, 0x50, 0x01 }, 7 };

struct purse_figures {
	uint32_t balance, payment, loaded;
};

/* The answer to SELECT. It has no tag, so it may explain a failure but proves nothing. */
struct t104_purse_status {
	uint8_t version;
	bool sealed;
	char serial[T104_SERIAL_LEN + 1];
	uint8_t issuer[T104_ISSUER_ID_LEN];
	uint8_t tills, desks;
	uint16_t life;
	struct purse_figures figures;
};

/* The answer to BEGIN, between its nonce and its tag. */
struct purse_standing {
	bool revoked;
	uint32_t ceiling, limit;
	struct purse_figures figures;
	struct t104_receipt newest;
	struct t104_receipt last; /* this till's */
	/* Version 1 has none of the rest, which is how a tag proves the version. */
	uint16_t life;
	uint32_t takings;                 /* this till's payments less its refunds */
	struct t104_receipt desk_receipt; /* any desk's, of the sale that BEGIN named */
};

struct purse_page {
	struct t104_receipt receipts[PURSE_LOG_PAGE]; /* newest first */
	size_t count;
};

/* With T104_ERR_PURSE_START, the message has the step and the reason. */
error_code purse_decode_status(struct cursor answer, struct t104_purse_status *status);
error_code purse_decode_registration(struct cursor answer);
error_code purse_decode_standing(struct cursor answer, struct purse_standing *standing);
error_code purse_decode_page(struct cursor answer, struct purse_page *page);

#endif
