/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/fingerprints.h"

#include "common/text.h"
#include "wallet/purse/tag.h"

#include <string.h>

static const uint8_t none[FINGERPRINT_LEN];

struct fingerprints
fingerprints_new(const struct t104_keys *issuer)
{
	struct fingerprints fingerprints = { { sizeof(struct fingerprint_page),
						 sizeof(struct page_key) },
		tag_derive(issuer->key, LABEL_FINGERPRINT_KEY, text_of(""), SHA256_LEN),
		crypto_hmac_new() };

	fingerprints.failed = fingerprints.key == NULL || fingerprints.hmac == NULL;
	return fingerprints;
}

void
fingerprints_free(struct fingerprints *fingerprints)
{
	set_free(&fingerprints->pages);
	secret_free(&fingerprints->key);
	crypto_hmac_free(fingerprints->hmac);
}

static size_t
index_in_page(const struct position *at)
{
	return key_number(at->counter) % PAGE_RECEIPTS;
}

static struct page_key
page_of(const struct position *at, bool keyed)
{
	struct page_key key = { *at, keyed };

	key_put(key.first.counter, sizeof(key.first.counter),
	    key_number(at->counter) - index_in_page(at));
	return key;
}

static const uint8_t *
find(const struct fingerprints *fingerprints, const struct position *at, bool keyed)
{
	const struct page_key key = page_of(at, keyed);
	const struct fingerprint_page *const page = set_find(&fingerprints->pages, &key);

	if (page == NULL || memcmp(page->prints[index_in_page(at)], none, sizeof(none)) == 0)
		return NULL;
	return page->prints[index_in_page(at)];
}

static void
make(struct fingerprints *fingerprints, const struct receipt_key *receipt,
    uint8_t print[FINGERPRINT_LEN])
{
	uint8_t digest[SHA256_LEN] = { 0 };

	if (!fingerprints->failed)
		fingerprints->failed =
		    !crypto_hmac_sha256_in(fingerprints->hmac, fingerprints->key->data,
			fingerprints->key->len, receipt->bytes, T104_RECEIPT_LEN, digest);
	memcpy(print, digest, FINGERPRINT_LEN);
	print[0] |= memcmp(print, none, sizeof(none)) == 0;
}

bool
fingerprints_have(const struct fingerprints *fingerprints, const struct position *at)
{
	return find(fingerprints, at, true) != NULL || find(fingerprints, at, false) != NULL;
}

bool
fingerprints_match(struct fingerprints *fingerprints, const struct receipt_key *receipt)
{
	const uint8_t *stored = find(fingerprints, &receipt->at, true);
	uint8_t print[FINGERPRINT_LEN] = { 0 };

	if (stored != NULL)
		make(fingerprints, receipt, print);
	else if ((stored = find(fingerprints, &receipt->at, false)) != NULL)
		receipt_tag_end(receipt, print);
	return stored != NULL && memcmp(stored, print, sizeof(print)) == 0;
}

void
fingerprints_add(struct fingerprints *fingerprints, const struct receipt_key *receipt)
{
	const struct page_key key = page_of(&receipt->at, true);
	struct fingerprint_page *page;

	if (fingerprints_have(fingerprints, &receipt->at))
		return;
	if ((page = set_add(&fingerprints->pages, &key)) == NULL)
		fingerprints->failed = true;
	else
		make(fingerprints, receipt, page->prints[index_in_page(&receipt->at)]);
}
