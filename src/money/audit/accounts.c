/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The accounts, and the chain of receipts in each. */
#include "money/audit/steps.h"

#include <string.h>

/* A card knows a repeated id as long as it has the receipt, and we do across a closing. */
enum { RECENT_RECEIPTS = 32 };

static bool
takes_over_own_card(const struct audit *audit, struct span receipts)
{
	for (size_t i = receipts.first; audit->evidence.ids.count > 0 && i < receipts.end; i++) {
		const struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct t104_receipt receipt = known_decode(known);
		const struct purpose purpose = evidence_purpose(&audit->evidence, &receipt);
		char serial[T104_SERIAL_LEN + 1];

		if (purpose.kind != PURPOSE_REPLACES)
			continue;
		position_serial(&known->key.at, serial);
		if (strcmp(purpose.serial, serial) == 0)
			return true;
	}
	return false;
}

/*
 * Lives have no order of their own, so this goes by the desk's clock at the first load. A purse of
 * version 1 came first, and one that took over its own card's balance came later.
 */
static void
add_account(struct audit *audit, struct span receipts)
{
	const struct known_receipt *const known =
	    evidence_receipt(&audit->evidence, receipts.first);
	const struct t104_receipt first = known_decode(known);
	const struct t104_receipt last =
	    known_decode(evidence_receipt(&audit->evidence, receipts.end - 1));
	struct account account = {
		.receipts = receipts, first.life, first.seconds, last.counter, last.balance
	};
	struct account *added;

	memcpy(account.key.serial, known->key.at.serial, SERIAL_BYTES);
	key_put(account.key.age, sizeof(account.key.age),
	    first.life == 0 ?
		0 :
		1 + 2 * (uint64_t)first.seconds + takes_over_own_card(audit, receipts));
	key_put(account.key.life, sizeof(account.key.life), first.life);
	if ((added = audit_add(audit, &audit->accounts, &account.key)) != NULL)
		*added = account;
}

void
audit_find_accounts(struct audit *audit)
{
	const struct set *const receipts = &audit->evidence.receipts;

	set_free(&audit->accounts);
	audit->accounts = (struct set){ sizeof(struct account), sizeof(struct account_key) };
	for (struct span span = { 0 }; span.end < receipts->count; span.first = span.end) {
		while (span.end < receipts->count &&
		    position_same_account(set_at(receipts, span.first), set_at(receipts, span.end)))
			span.end++;
		add_account(audit, span);
	}
	set_sort(&audit->accounts);
}

struct span
accounts_of_card(const struct audit *audit, const struct position *card)
{
	return set_span(&audit->accounts, card->serial, SERIAL_BYTES);
}

struct account *
account_at(const struct audit *audit, const struct position *at)
{
	const struct span card = accounts_of_card(audit, at);

	for (size_t i = card.first; i < card.end; i++) {
		struct account *const account = set_at(&audit->accounts, i);

		if (account->life == position_life(at))
			return account;
	}
	return NULL;
}

const struct account *
account_successor(const struct audit *audit, const struct account *account)
{
	const struct account *const next = account + 1;
	const struct account *const last = set_at(&audit->accounts, audit->accounts.count - 1);

	if (account->moved_by != NULL)
		return account_at(audit, &account->moved_by->key.at);
	return account != last && memcmp(next->key.serial, account->key.serial, SERIAL_BYTES) == 0 ?
	    next :
	    NULL;
}

bool
account_is_replaced(const struct account *account)
{
	return account->moved_by != NULL &&
	    memcmp(account->moved_by->key.at.serial, account->key.serial, SERIAL_BYTES) != 0;
}

/* How far the check of an account has come. */
struct chain {
	struct audit *audit;
	uint32_t last_closed;         /* the highest counter that an earlier period has counted */
	struct t104_receipt previous; /* the last one before this position, or zeros */
	bool previous_cloned;
};

static int64_t
change_of(const struct t104_receipt *receipt)
{
	return movement_change(&(struct movement){ receipt->kind, .amount = receipt->amount });
}

static uint8_t
till_of(const struct t104_receipt *receipt)
{
	return receipt->counter != 0 ? receipt->till : NO_TILL;
}

/* What the missing receipts did to the balance shows whether a load is among them. */
static void
report_gap(const struct chain *chain, const struct known_receipt *known,
    const struct t104_receipt *receipt)
{
	const int64_t change = receipt->balance - change_of(receipt) - chain->previous.balance;
	struct noted_finding *const noted = audit_note_finding(chain->audit,
	    &(struct finding_key){ FINDING_GAP,
		position_on(&known->key.at, receipt->life, chain->previous.counter + 1), true,
		receipt->till });

	if (noted == NULL)
		return;
	noted->other_till = till_of(&chain->previous);
	noted->missing = receipt->counter - chain->previous.counter - 1;
	noted->movement = change > 0 ? T104_LOAD : T104_PAY;
	noted->amount = (uint32_t)(change > 0 ? change : -change);
}

/*
 * Checks a receipt of this period. The first is the one at its position that counts as the card's.
 */
static void
check_new_receipt(
    const struct chain *chain, const struct known_receipt *known, const struct known_receipt *first)
{
	struct audit *const audit = chain->audit;
	const struct t104_receipt receipt = known_decode(known);
	const struct t104_receipt *const previous = &chain->previous;
	const bool follows = receipt.counter == previous->counter + 1;

	if (!known->booked && !known->cut_off)
		audit_report(audit,
		    audit->books->tills[receipt.till].has_entries ? FINDING_NOT_BOOKED :
								    FINDING_NO_JOURNAL,
		    known, known->till != receipt.till ? known->till : NO_TILL);
	if (known != first || known->second) {
		audit_report(audit, FINDING_CLONE, known,
		    known != first ? known_decode(first).till : NO_TILL);
		return;
	}
	if (receipt.counter < chain->last_closed)
		audit->books->found_late -= change_of(&receipt);
	else if (!follows)
		report_gap(chain, known, &receipt);
	if (follows && !chain->previous_cloned &&
	    previous->balance + change_of(&receipt) != receipt.balance)
		audit_report(audit, FINDING_BALANCE, known, till_of(previous));
}

static void
check_position(struct chain *chain, const struct account *account, struct span here)
{
	const struct evidence *const evidence = &chain->audit->evidence;
	const bool cloned = here.end - here.first > 1;
	const struct known_receipt *first = evidence_receipt(evidence, here.first);
	struct t104_receipt receipt = { 0 };

	for (size_t i = here.first; i < here.end; i++)
		if (evidence_receipt(evidence, i)->closed && !first->closed)
			first = evidence_receipt(evidence, i);
	for (size_t i = here.first; i < here.end; i++) {
		struct known_receipt *const known = evidence_receipt(evidence, i);

		receipt = known_decode(known);
		known->refunded = known->repaid = known->moved = known->unexplained = 0;
		known->replaces = false;
		known->cut_off = !known->booked && evidence_waiting(evidence, known) != NULL;
		if (!known->closed)
			check_new_receipt(chain, known, first);
		known->kept = i == account->receipts.first || receipt.counter == account->counter ||
		    cloned || known->second || !known->booked || known->revoked ||
		    (receipt.kind != T104_PAY &&
			account->counter - receipt.counter < RECENT_RECEIPTS);
	}
	chain->previous = receipt;
	chain->previous_cloned = cloned;
}

static void
check_account(struct audit *audit, const struct account *account)
{
	const struct set *const receipts = &audit->evidence.receipts;
	struct chain chain = { audit };

	for (size_t i = account->receipts.first; i < account->receipts.end; i++)
		if (evidence_receipt(&audit->evidence, i)->closed)
			chain.last_closed = position_counter(set_at(receipts, i));
	for (struct span here = { .end = account->receipts.first };
	     here.end < account->receipts.end;) {
		here = set_run(receipts, here.end, sizeof(struct position));
		check_position(&chain, account, here);
	}
}

void
audit_check_accounts(struct audit *audit)
{
	for (size_t i = 0; i < audit->accounts.count; i++)
		check_account(audit, set_at(&audit->accounts, i));
}
