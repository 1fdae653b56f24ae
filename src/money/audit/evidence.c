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
		.claims = { sizeof(struct claim), sizeof(struct claim_key) },
		.attempts = { sizeof(struct attempt), sizeof(struct attempt_key) },
		.flaws = { sizeof(struct flaw), sizeof(struct flaw_key) },
		.ids = { sizeof(struct special_id), T104_SALE_LEN },
		.pages = { sizeof(struct page), sizeof(struct place) },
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
	set_free(&evidence->claims);
	set_free(&evidence->attempts);
	set_free(&evidence->flaws);
	set_free(&evidence->ids);
	set_free(&evidence->pages);
	set_free(&evidence->skipped);
}

static struct place
page_start(struct place place)
{
	key_put(place.counter, sizeof(place.counter),
	    key_number(place.counter) - key_number(place.counter) % PAGE_MARKS);
	return place;
}

const uint8_t *
evidence_closed_mark(const struct evidence *evidence, const struct place *place)
{
	const struct place first = page_start(*place);
	const struct page *const page = set_find(&evidence->pages, &first);
	const uint8_t *const mark =
	    page != NULL ? page->marks[key_number(place->counter) % PAGE_MARKS] : NULL;

	return mark != NULL && (mark[0] | mark[1]) != 0 ? mark : NULL;
}

bool
evidence_close(struct evidence *evidence, const struct claim *claim)
{
	const struct place first = page_start(claim->key.place);
	struct page *const page = set_add(&evidence->pages, &first);

	if (page != NULL && evidence_closed_mark(evidence, &claim->key.place) == NULL)
		claim_mark(
		    &claim->key, page->marks[key_number(claim->key.place.counter) % PAGE_MARKS]);
	return page != NULL;
}

struct span
span_of(const struct set *set, const void *start, size_t len)
{
	const size_t first = set_seek(set, start, len);
	struct span span = { first, first };

	while (span.end < set->count && memcmp(set_at(set, span.end), start, len) == 0)
		span.end++;
	return span;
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

struct place
place_of(const char *serial, uint32_t counter_field)
{
	struct place place = { 0 };

	(void)text_to_exact_bytes(text_of(serial), place.serial, sizeof(place.serial));
	key_put(place.counter, sizeof(place.counter), counter_field);
	return place;
}

void
place_serial(const struct place *place, char serial[T104_SERIAL_LEN + 1])
{
	struct writer out = writer_over(serial, T104_SERIAL_LEN + 1);

	writer_hex(&out, place->serial, sizeof(place->serial));
}

uint16_t
place_life(const struct place *place)
{
	uint32_t counter = 0;
	uint16_t life = 0;

	t104_split_counter(key_number(place->counter), &life, &counter);
	return life;
}

uint32_t
place_counter(const struct place *place)
{
	return key_number(place->counter) - t104_counter_field(place_life(place), 0);
}

bool
place_equals(const struct place *a, const struct place *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

bool
place_same_card(const struct place *a, const struct place *b)
{
	return memcmp(a->serial, b->serial, sizeof(a->serial)) == 0;
}

bool
place_same_account(const struct place *a, const struct place *b)
{
	return place_same_card(a, b) && place_life(a) == place_life(b);
}

struct claim_key
claim_key_of(const struct place *card, const struct t104_receipt *receipt)
{
	struct claim_key key = { *card };

	key_put(key.place.counter, sizeof(key.place.counter),
	    t104_counter_field(receipt->life, receipt->counter));
	memcpy(key.receipt, receipt->bytes, T104_RECEIPT_LEN);
	return key;
}

struct t104_receipt
claim_receipt(const struct claim *claim)
{
	struct cursor bytes = cursor_over(claim->key.receipt, T104_RECEIPT_LEN);
	struct t104_receipt receipt;

	(void)t104_take_receipt(&bytes, &receipt);
	return receipt;
}

/* The end of a receipt is its tag, which no till can choose. */
void
claim_mark(const struct claim_key *key, uint8_t mark[MARK_LEN])
{
	memcpy(mark, &key->receipt[T104_RECEIPT_LEN - MARK_LEN], MARK_LEN);
	if ((mark[0] | mark[1]) == 0)
		mark[0] = 1;
}

struct claim *
claim_at(const struct evidence *evidence, size_t index)
{
	return set_at(&evidence->claims, index);
}

uint32_t
claim_rest(const struct claim *claim)
{
	return claim_receipt(claim).amount - claim->refunded - claim->offset;
}

bool
is_spending(enum t104_transfer_kind kind)
{
	return kind == T104_PAY || kind == T104_CASH_OUT;
}

bool
claim_is_unearned(const struct claim *claim)
{
	return (claim->cut_off || claim->revoked) && is_spending(claim_receipt(claim).kind);
}

uint32_t
claim_due(const struct claim *claim)
{
	return claim_is_unearned(claim) ? claim_rest(claim) : 0;
}

enum verdict
claim_verdict(const struct claim *claim)
{
	if (claim->replaces)
		return VERDICT_REPLACEMENT;
	if (claim_due(claim) > 0)
		return VERDICT_REFUND_DUE;
	if (claim->offset > 0 && is_spending(claim_receipt(claim).kind))
		return claim_is_unearned(claim) ? VERDICT_REPAID : VERDICT_TAKEN_BACK;
	return claim->cut_off ? VERDICT_MOVED : VERDICT_NONE;
}

bool
attempt_made(const struct attempt *attempt, const struct claim *claim)
{
	const struct t104_receipt receipt = claim_receipt(claim);

	return place_equals(&attempt->key.place, &claim->key.place) &&
	    attempt->key.till == receipt.till && attempt->key.kind == receipt.kind &&
	    key_number(attempt->key.amount) == receipt.amount &&
	    memcmp(attempt->key.sale, receipt.sale, T104_SALE_LEN) == 0;
}
