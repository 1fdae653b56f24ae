/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/evidence.h"

#include "common/text.h"

#include <stdlib.h>
#include <string.h>

struct evidence
evidence_new(void)
{
	return (struct evidence){
		.receipts = { sizeof(struct known_receipt), sizeof(struct receipt_key) },
		.attempts = { sizeof(struct attempt), sizeof(struct attempt_key) },
		.findings = { sizeof(struct noted_finding), sizeof(struct finding_key) },
		.ids = { sizeof(struct known_id), T104_SALE_LEN },
		.skipped = { sizeof(struct skipped), sizeof(struct skipped) },
	};
}

void
evidence_free(struct evidence *evidence)
{
	for (size_t i = 0; i < evidence->attempts.count; i++) {
		const struct attempt *const attempt = set_at(&evidence->attempts, i);

		free(attempt->id);
	}
	set_free(&evidence->receipts);
	set_free(&evidence->attempts);
	set_free(&evidence->findings);
	set_free(&evidence->ids);
	set_free(&evidence->skipped);
}

struct known_receipt *
evidence_receipt(const struct evidence *evidence, size_t index)
{
	return set_at(&evidence->receipts, index);
}

struct purpose
evidence_purpose(const struct evidence *evidence, const struct t104_receipt *receipt)
{
	const struct known_id *const id =
	    receipt->kind == T104_LOAD ? set_find(&evidence->ids, receipt->sale) : NULL;

	return id != NULL ? id->purpose : (struct purpose){ PURPOSE_CASH };
}

struct attempt *
evidence_waiting(const struct evidence *evidence, const struct known_receipt *known)
{
	const struct span span =
	    set_span(&evidence->attempts, &known->key.at, sizeof(known->key.at));

	for (size_t i = span.first; i < span.end; i++) {
		struct attempt *const attempt = set_at(&evidence->attempts, i);

		if (!attempt->not_moved && attempt_made(attempt, known))
			return attempt;
	}
	return NULL;
}

void
key_put(uint8_t *field, size_t len, uint64_t number)
{
	struct writer out = writer_over(field, len);

	writer_big_endian(&out, number, len);
}

uint32_t
key_number(const uint8_t field[sizeof(uint32_t)])
{
	struct cursor bytes = cursor_over(field, sizeof(uint32_t));

	return cursor_u32(&bytes);
}

struct position
position_of(const char *serial, uint32_t counter_field)
{
	struct position at = { 0 };

	(void)text_to_exact_bytes(text_of(serial), at.serial, sizeof(at.serial));
	key_put(at.counter, sizeof(at.counter), counter_field);
	return at;
}

void
position_serial(const struct position *at, char serial[T104_SERIAL_LEN + 1])
{
	struct writer out = writer_over(serial, T104_SERIAL_LEN + 1);

	writer_hex(&out, at->serial, sizeof(at->serial));
}

uint16_t
position_life(const struct position *at)
{
	uint32_t counter = 0;
	uint16_t life = 0;

	t104_split_counter(key_number(at->counter), &life, &counter);
	return life;
}

uint32_t
position_counter(const struct position *at)
{
	return key_number(at->counter) - t104_counter_field(position_life(at), 0);
}

bool
position_same_card(const struct position *a, const struct position *b)
{
	return memcmp(a->serial, b->serial, sizeof(a->serial)) == 0;
}

bool
position_same_account(const struct position *a, const struct position *b)
{
	return position_same_card(a, b) && position_life(a) == position_life(b);
}

struct position
position_on(const struct position *card, uint16_t life, uint32_t counter)
{
	struct position at = *card;

	key_put(at.counter, sizeof(at.counter), t104_counter_field(life, counter));
	return at;
}

struct receipt_key
receipt_key_of(const struct position *card, const struct t104_receipt *receipt)
{
	struct receipt_key key = { position_on(card, receipt->life, receipt->counter) };

	memcpy(key.bytes, receipt->bytes, T104_RECEIPT_LEN);
	return key;
}

struct t104_receipt
known_decode(const struct known_receipt *known)
{
	struct cursor bytes = cursor_over(known->key.bytes, T104_RECEIPT_LEN);
	struct t104_receipt receipt;

	(void)t104_take_receipt(&bytes, &receipt);
	return receipt;
}

void
receipt_tag_end(const struct receipt_key *key, uint8_t end[TAG_END_LEN])
{
	memcpy(end, &key->bytes[T104_RECEIPT_LEN - TAG_END_LEN], TAG_END_LEN);
	if ((end[0] | end[1]) == 0)
		end[0] = 1;
}

uint32_t
known_rest(const struct known_receipt *known)
{
	return known_decode(known).amount - known->refunded - known->repaid - known->moved -
	    known->unexplained;
}

bool
known_is_unearned(const struct known_receipt *known)
{
	return (known->cut_off || known->revoked) && t104_kind_spends(known_decode(known).kind);
}

uint32_t
known_due(const struct known_receipt *known)
{
	return known_is_unearned(known) ? known_rest(known) : 0;
}

bool
attempt_made(const struct attempt *attempt, const struct known_receipt *known)
{
	const struct t104_receipt receipt = known_decode(known);

	return memcmp(&attempt->key.at, &known->key.at, sizeof(known->key.at)) == 0 &&
	    attempt->key.till == receipt.till && attempt->key.kind == receipt.kind &&
	    key_number(attempt->key.amount) == receipt.amount &&
	    memcmp(attempt->key.sale, receipt.sale, T104_SALE_LEN) == 0;
}
