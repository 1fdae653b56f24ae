/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Adding up a period. Its sums are those of all known receipts, less those that the statement's
 * receipts gave alone. So whatever is learnt later corrects an earlier period by itself.
 */
#include "money/audit/steps.h"

#include <time.h>

static struct movement
plain_movement(const struct t104_receipt *receipt)
{
	return (struct movement){ receipt->kind, receipt->till, receipt->amount };
}

static struct movement
movement_of(
    const struct known_receipt *known, const struct t104_receipt *receipt, int64_t balance_before)
{
	struct movement movement = plain_movement(receipt);

	movement.due = (int64_t)known->repaid + known_due(known);
	movement.moved = known->moved;
	movement.unexplained = known->unexplained;
	/* What a revoked desk loads brings no cash in. */
	if (known->revoked && receipt->kind == T104_LOAD)
		movement.unexplained += known_rest(known);
	movement.jump = receipt->balance - balance_before - movement_change(&movement);
	return movement;
}

static void
post_account(struct audit *audit, const struct account *account)
{
	struct books *const books = audit->books;
	int64_t balance = 0;

	for (size_t i = account->receipts.first; i < account->receipts.end; i++) {
		const struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct t104_receipt receipt = known_decode(known);
		struct movement movement = movement_of(known, &receipt, balance);

		ledger_post(&books->ledger, &movement);
		balance = receipt.balance;
		books->tills[receipt.till].has_receipts = true;
		books->tills[receipt.till].receipts += !known->closed;
		books->receipts += !known->closed;
		/*
		 * It was counted as a plain one. To the statement alone, it is a jump in the
		 * balance.
		 */
		if (known->from_old_journal) {
			movement = plain_movement(&receipt);
			movement.jump = -movement_change(&movement);
			ledger_take_out(&books->ledger, &movement);
		}
	}
}

/* Finds the receipt among these, all at one position, that an earlier period has counted there. */
static struct known_receipt *
find_counted(struct audit *audit, struct span here)
{
	struct known_receipt *counted = NULL;

	for (size_t i = here.first; i < here.end; i++) {
		struct known_receipt *const known = evidence_receipt(&audit->evidence, i);

		if (!fingerprints_match(&audit->fingerprints, &known->key))
			continue;
		if (known->closed)
			return known;
		if (counted == NULL || known_decode(known).seconds < known_decode(counted).seconds)
			counted = known;
	}
	return counted;
}

/* The statement keeps every receipt that was not booked, or was in any way special. */
static void
recognise_closed(struct audit *audit)
{
	const struct set *const receipts = &audit->evidence.receipts;

	for (struct span here = { 0 };
	     audit->fingerprints.pages.count > 0 && here.end < receipts->count;) {
		const struct position *const at = set_at(receipts, here.end);
		struct known_receipt *counted;

		here = set_run(receipts, here.end, sizeof(*at));
		if (!fingerprints_have(&audit->fingerprints, at))
			continue;
		counted = find_counted(audit, here);
		for (size_t i = here.first; i < here.end; i++)
			evidence_receipt(&audit->evidence, i)->second =
			    set_at(receipts, i) != counted;
		if (counted != NULL && !counted->closed) {
			counted->closed = counted->from_old_journal = counted->booked = true;
			counted->verdict_before = (uint8_t)audit_verdict(audit, counted);
		}
	}
}

/* A thief can set the till's clock back, but not behind the card's earlier receipts. */
static void
find_revoked(struct audit *audit)
{
	const int64_t now = time(NULL);
	const struct known_receipt *previous = NULL;
	uint32_t latest = 0;

	for (size_t i = 0; i < audit->evidence.receipts.count; i++) {
		struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct t104_receipt receipt = known_decode(known);
		const uint32_t revoked_at =
		    t104_keys_revoked_at(audit->request->issuer, receipt.till);

		if (previous != NULL && !position_same_account(&previous->key.at, &known->key.at))
			latest = 0;
		if (revoked_at != 0 && (receipt.seconds > revoked_at || latest > revoked_at)) {
			known->revoked = true;
			audit_report(audit, FINDING_REVOKED, known, NO_TILL);
		}
		if (receipt.seconds > latest && receipt.seconds <= now)
			latest = receipt.seconds;
		previous = known;
	}
}

static void
match_and_post(struct audit *audit)
{
	set_sort(&audit->evidence.attempts);
	audit_name_loads(audit);
	audit_find_accounts(audit);
	audit_check_accounts(audit);
	audit_match_refunds(audit);
	audit_match_purposes(audit);
	audit_check_loads(audit);
	audit_check_sales(audit);
	for (size_t i = 0; i < audit->accounts.count; i++)
		post_account(audit, set_at(&audit->accounts, i));
}

void
audit_add_up(struct audit *audit)
{
	recognise_closed(audit);
	find_revoked(audit);
	match_and_post(audit);
	ledger_bring_forward(&audit->books->ledger, audit->books->found_late);
}

void
audit_begin_period(struct audit *audit)
{
	struct evidence *const evidence = &audit->evidence;

	set_sort(&evidence->receipts);
	match_and_post(audit);
	ledger_begin_period(&audit->books->ledger);
	for (size_t i = 0; i < evidence->receipts.count; i++) {
		struct known_receipt *const known = evidence_receipt(evidence, i);

		known->verdict_before = (uint8_t)audit_verdict(audit, known);
	}
	for (size_t i = 0; i < evidence->findings.count; i++)
		((struct noted_finding *)set_at(&evidence->findings, i))->closed = true;
}
