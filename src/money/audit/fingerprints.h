/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A few bytes for each receipt that an earlier period has counted, by which an old journal's copy
 * of it is told from a clone's receipt. They are made under a key that no card has, so that a card
 * cannot search for a new receipt that passes for an old one.
 */
#ifndef AUDIT_FINGERPRINTS_H
#define AUDIT_FINGERPRINTS_H

#include "money/audit/evidence.h"

enum { FINGERPRINT_LEN = 3, PAGE_RECEIPTS = 32 };

/* It starts at a counter that PAGE_RECEIPTS divides. Zeros mean that there was no such receipt. */
struct fingerprint_page {
	struct page_key {
		struct position first;
		uint8_t keyed; /* a statement of version 1 has the ends of the tags instead */
	} key;
	uint8_t prints[PAGE_RECEIPTS][FINGERPRINT_LEN];
};

struct fingerprints {
	struct set pages;
	struct secret *key;
	EVP_MAC_CTX *hmac;
	bool failed; /* for lack of memory */
};

struct fingerprints fingerprints_new(const struct t104_keys *issuer);
void fingerprints_free(struct fingerprints *fingerprints);
/* Says whether any receipt was counted at this position. */
bool fingerprints_have(const struct fingerprints *fingerprints, const struct position *at);
/* Says whether this one was. */
bool fingerprints_match(struct fingerprints *fingerprints, const struct receipt_key *receipt);
/* Notes that it has been counted, unless another at its position has. */
void fingerprints_add(struct fingerprints *fingerprints, const struct receipt_key *receipt);

#endif
