/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/purse-issuing.h"

#include "common/ec.h"
#include "sim/cards/purse-tag.h"

/* Beside the tills' keys there are the audit key and the issuer's. */
enum { EXTRA_KEYS = 2, KEYS_MAX = CARD_PURSE_TILL_MAX + EXTRA_KEYS };
enum { LIFE_MIN = 0x8000 };

static bool
derive(const struct secret *shared, uint8_t label, uint8_t key[SHA256_LEN])
{
	return crypto_hmac_sha256(shared->data, shared->len, &label, 1, key);
}

uint16_t
card_purse_open(const struct card_purse_call *call)
{
	struct card_issuing *const issuing = &call->purse->issuing;
	EVP_PKEY *const key = ec_generate(K1_CURVE);
	struct secret *shared = key != NULL ? k1_agree(key, call->data.next) : NULL;
	uint8_t point[K1_POINT_LEN];

	issuing->keys_put = 0;
	issuing->open = shared != NULL && k1_point(key, point) &&
	    derive(shared, CARD_LABEL_CIPHER_KEY, issuing->cipher_key) &&
	    derive(shared, CARD_LABEL_TAG_KEY, issuing->tag_key);
	secret_free(&shared);
	EVP_PKEY_free(key);
	if (!issuing->open)
		return ISO_WRONG_DATA;
	writer_bytes(call->reply, point, sizeof(point));
	return ISO_OK;
}

uint16_t
card_purse_put(const struct card_purse_call *call)
{
	static const uint8_t iv[AES_BLOCK_LEN];
	struct card_purse *const purse = call->purse;
	struct card_issuing *const issuing = &purse->issuing;
	struct cursor hidden = call->data;
	uint8_t plain[UINT8_MAX];

	if (!card_tag_strip(cursor_over(issuing->tag_key, SHA256_LEN), CARD_LABEL_PUT,
		cursor_over(&call->p1, 1), &hidden))
		return ISO_SECURITY;
	if (call->p1 != issuing->keys_put ||
	    issuing->keys_put + hidden.left / CARD_PURSE_KEY_LEN > KEYS_MAX)
		return ISO_WRONG_DATA;
	if (!crypto_aes_cbc(CRYPTO_DECRYPT, issuing->cipher_key, SHA256_LEN, iv, hidden.next,
		hidden.left, plain))
		return ISO_UNKNOWN;
	for (struct cursor keys = cursor_over(plain, hidden.left); keys.left > 0;) {
		const size_t index = issuing->keys_put++;

		cursor_copy(&keys, index == 0 ? purse->audit_key.data : purse->tills[index - 1].key,
		    CARD_PURSE_KEY_LEN);
	}
	return ISO_OK;
}

static bool
is_amount(uint32_t amount)
{
	return amount >= 1 && amount <= CARD_PURSE_AMOUNT_MAX;
}

static uint16_t
accept_terms(struct card_purse *purse, struct cursor terms)
{
	const struct cursor serial = cursor_take(&terms, CARD_PURSE_SERIAL_LEN);
	const struct cursor issuer = cursor_take(&terms, CARD_PURSE_ISSUER_LEN);
	const uint32_t tills = cursor_u8(&terms);
	const uint32_t ceiling = (uint32_t)cursor_big_endian(&terms, 4);
	const uint32_t limit = (uint32_t)cursor_big_endian(&terms, 4);
	/* The terms of version 1 end here, so these are 0. */
	const uint32_t desks = cursor_u8(&terms);
	const uint32_t life = cursor_u16(&terms);

	if (tills < 1 || tills + desks > CARD_PURSE_TILL_MAX ||
	    purse->issuing.keys_put != tills + desks + EXTRA_KEYS || !is_amount(ceiling) ||
	    !is_amount(limit) || (purse->version > 1 && life < LIFE_MIN))
		return ISO_WRONG_DATA;
	for (uint32_t desk = 1; desk <= desks; desk++)
		purse->tills[CARD_PURSE_DESK_BASE + desk] = purse->tills[tills + desk];
	purse->desks = desks;
	purse->life = life;
	(void)BLOB_SET(purse->serial, serial);
	(void)BLOB_SET(purse->issuer, issuer);
	purse->highest_till = tills;
	purse->ceiling = ceiling;
	purse->limit = limit;
	purse->balance = 0;
	purse->mirrored = false;
	purse->sealed = true;
	return ISO_OK;
}

uint16_t
card_purse_seal(const struct card_purse_call *call)
{
	struct cursor terms = call->data;

	if (!card_tag_strip(cursor_over(call->purse->issuing.tag_key, SHA256_LEN), CARD_LABEL_SEAL,
		cursor_over(NULL, 0), &terms))
		return ISO_SECURITY;
	return accept_terms(call->purse, terms);
}
