/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Adding up. A period's sums are those of all claims, less those of the closed claims alone. */
#include "money/audit/steps.h"

/* Gives what the old card has left. A purse that took over from an earlier one is not old. */
static int64_t
old_balance(const struct audit *audit, const struct replaced_card *replaced, struct span card)
{
	int64_t balance = 0;

	while (card.first < card.end) {
		const struct claim *const last = last_of_account(audit, &card.first);

		if (replaced->last_load != NULL ||
		    !place_same_account(&last->key.place, &replaced->own_load->key.place))
			balance += claim_receipt(last).balance;
	}
	return balance;
}

/* A receipt from the very second of the move counts as later only if money is missing. */
static bool
report_later_use(
    struct audit *audit, const struct replaced_card *replaced, struct span card, int64_t balance)
{
	const uint32_t moved_at = claim_receipt(replaced->last_load).seconds;
	bool used = false;

	for (size_t i = card.first; i < card.end; i++)
		balance += claim_due(claim_at(&audit->evidence, i));
	for (size_t i = card.first; i < card.end; i++) {
		const struct t104_receipt receipt = claim_receipt(claim_at(&audit->evidence, i));
		const bool later = receipt.seconds > moved_at ||
		    (receipt.seconds == moved_at && balance < replaced->moved &&
			receipt.balance < replaced->moved);

		if (later && t104_kind_debits(receipt.kind)) {
			report_claim(
			    audit, FINDING_REPLACED_CARD, claim_at(&audit->evidence, i), NO_TILL);
			claim_at(&audit->evidence, i)->kept = used = true;
		}
	}
	return used;
}

/* An empty card has no balance to move, so its replacement's load may be its refunds instead. */
static int64_t
settle_refunds(const struct audit *audit, struct span card, int64_t spare)
{
	for (size_t i = card.first; i < card.end; i++) {
		struct claim *const claim = claim_at(&audit->evidence, i);
		const int64_t due = claim_due(claim);
		const int64_t part = due < spare ? due : spare;

		claim->offset += (uint32_t)part;
		spare -= part;
	}
	return spare;
}

static void
check_replaced_card(struct audit *audit, const struct replaced_card *replaced)
{
	const struct span card = span_of(&audit->evidence.claims, replaced->serial, SERIAL_BYTES);
	const int64_t balance = old_balance(audit, replaced, card);
	const struct claim *const load =
	    replaced->last_load != NULL ? replaced->last_load : replaced->own_load;

	audit->books->on_cards -= balance < replaced->moved ? balance : replaced->moved;
	if (balance == replaced->moved ||
	    (replaced->last_load != NULL && report_later_use(audit, replaced, card, balance)))
		return;
	if (balance < replaced->moved && settle_refunds(audit, card, replaced->moved - balance) > 0)
		report_claim(audit, FINDING_MOVED_TOO_MUCH,
		    claim_at(&audit->evidence, card.end - 1), claim_receipt(load).till);
}

static void
add_up(struct books *books, const struct claim *claim)
{
	const struct t104_receipt receipt = claim_receipt(claim);
	struct till_account *const account = &books->tills[receipt.till];
	const int64_t due = claim_due(claim);
	const int64_t amount = (int64_t)receipt.amount - claim->offset - due;

	account->receipts++;
	books->refunds_due += due;
	if (receipt.kind == T104_PAY)
		account->paid += amount;
	else if (receipt.kind == T104_REFUND)
		account->refunded += amount;
	else if (receipt.kind == T104_CASH_OUT)
		account->cashed_out += amount;
	else if (receipt.kind == T104_LOAD_REFUND)
		account->loaded -= amount;
	else /* What a revoked desk loads brings no cash in, and so is left unexplained. */
		account->loaded += claim->revoked ? claim->refunded : amount;
}

void
tally(struct audit *audit)
{
	struct books *const books = audit->books;

	books->on_cards = books->refunds_due = 0;
	set_sort(&audit->evidence.attempts);
	follow_accounts(audit);
	match_refunds(audit);
	match_loads(audit);
	for (size_t i = 0; i < audit->replaced.count; i++)
		check_replaced_card(audit, set_at(&audit->replaced, i));
	find_double_charges(audit);
	keep_whole_sales(audit);
	for (size_t i = 0; i < audit->evidence.claims.count; i++)
		add_up(books, claim_at(&audit->evidence, i));
	books->brought_forward += books->found_late;
}

void
tally_closed(struct audit *audit)
{
	struct books *const books = audit->books;

	set_sort(&audit->evidence.claims);
	tally(audit);
	books->brought_forward = books->on_cards + books->refunds_due;
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		struct till_account *const account = &books->tills[till];

		*account = (struct till_account){ .expected = account->expected,
			.receipts = -account->receipts,
			.paid = -account->paid,
			.refunded = -account->refunded,
			.loaded = -account->loaded,
			.cashed_out = -account->cashed_out };
	}
	for (size_t i = 0; i < audit->evidence.claims.count; i++)
		claim_at(&audit->evidence, i)->verdict =
		    (uint8_t)claim_verdict(claim_at(&audit->evidence, i));
	for (size_t i = 0; i < audit->evidence.flaws.count; i++)
		((struct flaw *)set_at(&audit->evidence.flaws, i))->closed = true;
}
