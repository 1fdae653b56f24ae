/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The loads that took no cash: each moves an old card's balance, or gives a payment back. */
#include "money/audit/steps.h"

#include <string.h>

enum { REPLACEMENTS_IN_A_ROW_MAX = 64 };

/* They sort by their time. */
struct load {
	struct load_key {
		uint8_t seconds[sizeof(uint32_t)];
		uint8_t index[sizeof(uint32_t)];
	} key;
	struct known_receipt *known;
	struct purpose purpose;
	struct span card; /* the accounts of the card that its purpose names */
};

static uint32_t
least(uint32_t a, uint32_t b)
{
	return a < b ? a : b;
}

/* A revoked desk's loads are findings already, and settle nothing. */
static void
collect_loads(struct audit *audit, struct set *loads)
{
	for (size_t i = 0; audit->evidence.ids.count > 0 && i < audit->evidence.receipts.count;
	     i++) {
		struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct t104_receipt receipt = known_decode(known);
		struct load load = { .known = known, evidence_purpose(&audit->evidence, &receipt) };
		struct position card;
		struct load *added;

		if (load.purpose.kind == PURPOSE_CASH || known->revoked || known_rest(known) == 0)
			continue;
		known->kept = true;
		card = position_of(load.purpose.serial, 0);
		load.card = accounts_of_card(audit, &card);
		key_put(load.key.seconds, sizeof(load.key.seconds), receipt.seconds);
		key_put(load.key.index, sizeof(load.key.index), i);
		if ((added = audit_add(audit, loads, &load.key)) != NULL)
			*added = load;
	}
	set_sort(loads);
}

/*
 * An id without a life means the accounts that the card had by then, and at least its oldest. One
 * from the very second of the load is meant only if the others fall short.
 */
static bool
is_meant(const struct load *load, const struct account *account, bool is_first)
{
	const uint32_t moved_at = key_number(load->key.seconds);

	if (load->purpose.names_life)
		return account->life == load->purpose.life;
	return is_first || account->began < moved_at ||
	    (account->began == moved_at && known_rest(load->known) > 0);
}

/* What the old card does not hold is unexplained, unless check_replacement finds a cause. */
static void
move_balance(struct audit *audit, const struct load *load)
{
	struct known_receipt *const known = load->known;
	const struct account *const own = account_at(audit, &known->key.at);
	bool is_first = true;

	known->replaces = true;
	((struct account *)set_at(&audit->accounts, load->card.first))->loaded_for +=
	    known_rest(known);
	for (size_t i = load->card.first; i < load->card.end; i++) {
		struct account *const account = set_at(&audit->accounts, i);
		const uint32_t part = least(known_rest(known), account->balance - account->moved);

		if (account == own || !is_meant(load, account, is_first))
			continue;
		is_first = false;
		account->moved += part;
		known->moved += part;
		if (account->moved_by == NULL)
			account->moved_by = known;
	}
	known->unexplained = known_rest(known);
}

/* The money must go back to the card that paid, after the payment, or to its replacement. */
static bool
may_give_back(const struct audit *audit, const struct known_receipt *load,
    const struct known_receipt *payment)
{
	const struct account *holder = account_at(audit, &payment->key.at);

	if (position_same_account(&load->key.at, &payment->key.at))
		return load > payment;
	for (int i = 0; holder != NULL && i < REPLACEMENTS_IN_A_ROW_MAX; i++) {
		if (memcmp(holder->key.serial, load->key.at.serial, SERIAL_BYTES) == 0)
			return true;
		holder = account_successor(audit, holder);
	}
	return false;
}

/*
 * Each life of a card has its own receipt with that counter. This says how likely one is meant. Of
 * two that are due, the older wins, since the id that we print for the other names its life.
 */
static int
likelihood(const struct known_receipt *load, const struct known_receipt *payment)
{
	if (payment == NULL)
		return -1;
	return 8 * (known_due(payment) == known_rest(load)) + 4 * (known_due(payment) > 0) +
	    2 * known_is_unearned(payment) +
	    (known_due(payment) == 0 && position_same_account(&load->key.at, &payment->key.at));
}

static struct known_receipt *
find_payment(const struct audit *audit, const struct load *load)
{
	struct known_receipt *best = NULL;

	for (size_t i = load->card.first; i < load->card.end; i++) {
		const struct account *const account = set_at(&audit->accounts, i);
		const struct position at = position_of(
		    load->purpose.serial, t104_counter_field(account->life, load->purpose.counter));
		const struct span here = set_span(&audit->evidence.receipts, &at, sizeof(at));

		if (!purpose_fits_life(&load->purpose, account->life) ||
		    load->purpose.counter > account->counter)
			continue;
		for (size_t j = here.first; j < here.end; j++) {
			struct known_receipt *const payment = evidence_receipt(&audit->evidence, j);

			if (t104_kind_spends(known_decode(payment).kind) &&
			    may_give_back(audit, load->known, payment) &&
			    likelihood(load->known, payment) > likelihood(load->known, best))
				best = payment;
		}
	}
	return best;
}

static void
repay(struct known_receipt *load, struct known_receipt *payment, uint32_t amount)
{
	load->repaid += amount;
	payment->repaid += amount;
	payment->kept |= amount > 0;
}

/* What the load has beyond the payment counts as cash, so its desk answers for it. */
static void
give_back(struct audit *audit, const struct load *load)
{
	struct known_receipt *const known = load->known;
	struct known_receipt *const payment = find_payment(audit, load);

	if (payment != NULL && known_rest(known) > known_rest(payment) &&
	    payment->refunded + payment->repaid > 0)
		audit_report_because(audit, FINDING_REFUNDED_TWICE, payment, known, NO_TILL);
	else if (payment == NULL || known_rest(known) > known_rest(payment))
		audit_report(audit, FINDING_MISUSED_ID, known, NO_TILL);
	if (payment == NULL)
		return;
	payment->kept = true;
	repay(known, payment, least(known_rest(known), known_rest(payment)));
	if (known->repaid > 0 && payment->booked && !payment->revoked)
		audit_report_because(
		    audit, FINDING_GOODS_AND_REFUND, payment, known, known_decode(known).till);
}

/*
 * Gives what was spent. A receipt from the very second of the move counts only if money is missing
 * that the receipts after it do not explain.
 */
static int64_t
report_later_use(
    struct audit *audit, const struct account *account, const struct known_receipt *load)
{
	const uint32_t moved_at = known_decode(account->moved_by).seconds;
	int64_t missing = load->unexplained;
	int64_t spent = 0;

	for (size_t i = account->receipts.first; i < account->receipts.end; i++)
		missing -= known_due(evidence_receipt(&audit->evidence, i));
	for (size_t i = account->receipts.end; i > account->receipts.first; i--) {
		struct known_receipt *const known = evidence_receipt(&audit->evidence, i - 1);
		const struct t104_receipt receipt = known_decode(known);
		const bool later = receipt.seconds > moved_at ||
		    (receipt.seconds == moved_at && missing > spent &&
			receipt.balance < known_decode(load).amount);

		if (later && t104_kind_debits(receipt.kind)) {
			audit_report(audit, FINDING_REPLACED_CARD, known, NO_TILL);
			known->kept = true;
			spent += receipt.amount;
		}
	}
	return spent;
}

/* An empty card has no balance to move, so its replacement's load may be its refunds instead. */
static void
repay_from_excess(
    const struct audit *audit, const struct account *account, struct known_receipt *load)
{
	for (size_t i = account->receipts.first; i < account->receipts.end; i++) {
		struct known_receipt *const payment = evidence_receipt(&audit->evidence, i);
		const uint32_t part = least(known_due(payment), load->unexplained);

		load->unexplained -= part;
		repay(load, payment, part);
	}
}

/* If exactly the old card's balance was moved, no clock can make that look wrong. */
static void
check_replacement(struct audit *audit, const struct load *load)
{
	struct known_receipt *const known = load->known;
	const struct known_receipt *blamed = known;
	struct account *const oldest = set_at(&audit->accounts, load->card.first);
	size_t end = load->card.first;
	int64_t spent = 0;

	for (size_t i = load->card.first; i < load->card.end; i++) {
		const struct account *const account = set_at(&audit->accounts, i);

		if (account->moved_by == NULL)
			continue;
		end = i + 1;
		blamed = evidence_receipt(&audit->evidence, account->receipts.end - 1);
		if (account_is_replaced(account) &&
		    (known->unexplained > 0 || account->moved < account->balance))
			spent += report_later_use(audit, account, known);
	}
	for (size_t i = load->card.first; spent == 0 && i < end; i++)
		repay_from_excess(audit, set_at(&audit->accounts, i), known);
	oldest->excess += known->unexplained;
	if (known->unexplained > 0 && oldest->excess > spent)
		audit_report_because(
		    audit, FINDING_MOVED_TOO_MUCH, blamed, known, known_decode(known).till);
}

/* The replacements come first, since a refund may follow one to the new card. */
void
audit_match_purposes(struct audit *audit)
{
	struct set set = { sizeof(struct load), sizeof(struct load_key) };
	const struct load *loads;

	collect_loads(audit, &set);
	loads = set_at(&set, 0);
	for (size_t i = 0; i < set.count; i++)
		if (loads[i].card.first == loads[i].card.end)
			audit_report(audit, FINDING_MISUSED_ID, loads[i].known, NO_TILL);
		else if (loads[i].purpose.kind == PURPOSE_REPLACES)
			move_balance(audit, &loads[i]);
	for (size_t i = 0; i < set.count; i++)
		if (loads[i].purpose.kind == PURPOSE_REPAYS)
			give_back(audit, &loads[i]);
	for (size_t i = 0; i < set.count; i++)
		if (loads[i].known->replaces)
			check_replacement(audit, &loads[i]);
	set_free(&set);
}
