/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The purse's keys and tags: HMAC-SHA256 over a label and fields of fixed width. */
#ifndef WALLET_PURSE_TAG_H
#define WALLET_PURSE_TAG_H

#include "common/crypto.h"
#include "common/cursor.h"
#include "common/secret.h"

enum { TAG_LEN = 16 };

enum label {
	LABEL_ISSUER = 0x01,
	LABEL_TILL_KEY = 0x02,
	LABEL_CARD_KEY = 0x03,
	LABEL_AUDIT_KEY = 0x04,
	LABEL_CHECKSUM = 0x05,
	LABEL_RECEIPT = 0x10,
	LABEL_BEGUN = 0x11,
	LABEL_COMMIT = 0x12,
	LABEL_COMMITTED = 0x13,
	LABEL_DISPLAY = 0x14,
	LABEL_DISPLAYED = 0x15,
	LABEL_LOG = 0x16,
	LABEL_CIPHER_KEY = 0x20,
	LABEL_TAG_KEY = 0x21,
	LABEL_PUT = 0x22,
	LABEL_SEAL = 0x23,
	LABEL_MANAGER_KEY = 0x30,
	LABEL_STATEMENT_KEY = 0x40,
	LABEL_FINGERPRINT_KEY = 0x41,
	LABEL_STATION_KEY = 0x50,
};

/* What a tag covers before the bytes that it follows. The context is not sent. */
struct tagging {
	const struct secret *key;
	enum label label;
	struct cursor context;
	EVP_MAC_CTX *hmac; /* from crypto_hmac_new, or NULL */
};

/* A key of len bytes, at most 32. NULL without memory, and so for a NULL key. */
struct secret *tag_derive(
    const struct secret *key, enum label label, struct cursor data, size_t len);
/* Adds the tag over all that the writer holds. */
void tag_append(struct writer *message, struct tagging tagging);
/* True if the message ends in its tag. It is then cut to the bytes before that. */
bool tag_take(struct cursor *message, struct tagging tagging);

#endif
