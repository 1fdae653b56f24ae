/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One walk through each account's receipts, in the order of their counters. */
#include "money/audit/steps.h"

#include <string.h>
#include <time.h>

/* A card knows a repeated id as long as it has the receipt, and we do across a closing. */
enum { RECENT_RECEIPTS = 32 };

struct walk {
	struct audit *audit;
	uint32_t last, last_closed;   /* counters of this account */
	struct t104_receipt previous; /* the last one before this place, or zeros */
	bool previous_cloned;
	int64_t now;
	uint32_t latest; /* the latest time so far that is not in the future */
};

static int64_t
change_of(const struct t104_receipt *receipt)
{
	return t104_kind_debits(receipt->kind) ? -(int64_t)receipt->amount : receipt->amount;
}

static uint8_t
till_of(const struct t104_receipt *receipt)
{
	return receipt->counter != 0 ? receipt->till : NO_TILL;
}

struct attempt *
find_waiting(const struct audit *audit, const struct claim *claim)
{
	const struct set *const attempts = &audit->evidence.attempts;
	const struct span span = span_of(attempts, &claim->key.place, sizeof(claim->key.place));

	for (size_t i = span.first; i < span.end; i++) {
		struct attempt *const attempt = set_at(attempts, i);

		if (!attempt->not_moved && attempt_made(attempt, claim))
			return attempt;
	}
	return NULL;
}

const struct claim *
last_of_account(const struct audit *audit, size_t *next)
{
	const struct claim *last = claim_at(&audit->evidence, (*next)++);

	while (*next < audit->evidence.claims.count &&
	    place_same_account(&claim_at(&audit->evidence, *next)->key.place, &last->key.place))
		last = claim_at(&audit->evidence, (*next)++);
	return last;
}

/* What the missing receipts did to the balance shows whether a load is among them. */
static void
report_gap(const struct walk *walk, const struct claim *claim, const struct t104_receipt *receipt)
{
	const int64_t change = receipt->balance - change_of(receipt) - walk->previous.balance;
	struct flaw_key key = { FINDING_GAP, claim->key.place, true, receipt->till };
	struct flaw *flaw;

	key_put(key.place.counter, sizeof(key.place.counter),
	    t104_counter_field(receipt->life, walk->previous.counter + 1));
	if ((flaw = add_flaw(walk->audit, &key)) == NULL)
		return;
	flaw->other_till = till_of(&walk->previous);
	flaw->missing = receipt->counter - walk->previous.counter - 1;
	flaw->movement = change > 0 ? T104_LOAD : T104_PAY;
	flaw->amount = (uint32_t)(change > 0 ? change : -change);
}

/* The twin is another receipt at the same place that counts before this one, or NULL. */
static void
check_chain(const struct walk *walk, const struct claim *claim, const struct claim *twin)
{
	struct audit *const audit = walk->audit;
	const struct t104_receipt receipt = claim_receipt(claim);
	const struct t104_receipt *const previous = &walk->previous;
	const bool follows = receipt.counter == previous->counter + 1;

	if (twin != NULL || evidence_closed_mark(&audit->evidence, &claim->key.place) != NULL) {
		report_claim(
		    audit, FINDING_CLONE, claim, twin != NULL ? claim_receipt(twin).till : NO_TILL);
		return;
	}
	if (receipt.counter < walk->last_closed)
		audit->books->found_late -= change_of(&receipt);
	else if (!follows)
		report_gap(walk, claim, &receipt);
	if (follows && !walk->previous_cloned &&
	    previous->balance + change_of(&receipt) != receipt.balance)
		report_claim(audit, FINDING_BALANCE, claim, till_of(previous));
}

/* A thief can set the till's clock back, but not behind the card's earlier receipts. */
static void
check_revocation(const struct walk *walk, struct claim *claim, const struct t104_receipt *receipt)
{
	const uint32_t revoked_at =
	    t104_keys_revoked_at(walk->audit->request->issuer, receipt->till);

	claim->revoked =
	    revoked_at != 0 && (receipt->seconds > revoked_at || walk->latest > revoked_at);
	if (claim->revoked)
		report_claim(walk->audit, FINDING_REVOKED, claim, NO_TILL);
}

static void
check_booking(struct audit *audit, const struct claim *claim, const struct t104_receipt *receipt)
{
	if (!claim->booked && !claim->cut_off)
		report_claim(audit,
		    audit->books->tills[receipt->till].has_entries ? FINDING_NOT_BOOKED :
								     FINDING_NO_JOURNAL,
		    claim, claim->till != receipt->till ? claim->till : NO_TILL);
}

/* Unless such a receipt is kept whole, each old journal would bring it up again. */
static bool
has_other_mark(const struct audit *audit, const struct claim *claim)
{
	const uint8_t *const closed = evidence_closed_mark(&audit->evidence, &claim->key.place);
	uint8_t mark[MARK_LEN];

	claim_mark(&claim->key, mark);
	return closed != NULL && memcmp(closed, mark, MARK_LEN) != 0;
}

static void
visit_place(struct walk *walk, struct span place)
{
	struct audit *const audit = walk->audit;
	const bool cloned = place.end - place.first > 1;
	const struct claim *first = claim_at(&audit->evidence, place.first);
	struct t104_receipt receipt = { 0 };

	for (size_t i = place.first; i < place.end; i++)
		if (claim_at(&audit->evidence, i)->closed && !first->closed)
			first = claim_at(&audit->evidence, i);
	for (size_t i = place.first; i < place.end; i++) {
		struct claim *const claim = claim_at(&audit->evidence, i);

		receipt = claim_receipt(claim);
		claim->refunded = claim->offset = 0;
		claim->replaces = false;
		claim->cut_off = !claim->booked && find_waiting(audit, claim) != NULL;
		if (!claim->closed) {
			check_chain(walk, claim, claim != first ? first : NULL);
			check_revocation(walk, claim, &receipt);
			check_booking(audit, claim, &receipt);
		}
		claim->kept = receipt.counter == 1 || receipt.counter == walk->last || cloned ||
		    has_other_mark(audit, claim) || !claim->booked || claim->revoked ||
		    (receipt.kind != T104_PAY && walk->last - receipt.counter < RECENT_RECEIPTS);
	}
	if (receipt.seconds > walk->latest && receipt.seconds <= walk->now)
		walk->latest = receipt.seconds;
	walk->previous = receipt;
	walk->previous_cloned = cloned;
}

static void
follow_account(struct walk *walk, struct span account)
{
	struct audit *const audit = walk->audit;

	for (size_t i = account.first; i < account.end; i++)
		if (claim_at(&audit->evidence, i)->closed)
			walk->last_closed =
			    place_counter(&claim_at(&audit->evidence, i)->key.place);
	for (struct span place = { .end = account.first }; place.end < account.end;) {
		place.first = place.end++;
		while (place.end < account.end &&
		    place_equals(&claim_at(&audit->evidence, place.end)->key.place,
			&claim_at(&audit->evidence, place.first)->key.place))
			place.end++;
		visit_place(walk, place);
	}
	audit->books->on_cards += walk->previous.balance;
}

void
follow_accounts(struct audit *audit)
{
	const int64_t now = time(NULL);

	for (struct span account = { 0 }; account.end < audit->evidence.claims.count;
	     account.first = account.end) {
		const struct claim *const last = last_of_account(audit, &account.end);

		follow_account(
		    &(struct walk){ audit, place_counter(&last->key.place), .now = now }, account);
	}
}
