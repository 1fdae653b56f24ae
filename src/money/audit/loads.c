/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The loads for cash that repeat another. */
#include "money/audit/steps.h"

#include <string.h>

struct load_key {
	uint8_t sale[T104_SALE_LEN];
	uint8_t amount[sizeof(uint32_t)];
	uint8_t index[sizeof(uint32_t)];
};

static bool
is_standing_cash_load(const struct audit *audit, const struct known_receipt *known,
    const struct t104_receipt *receipt)
{
	return receipt->kind == T104_LOAD && !known->revoked && known_rest(known) > 0 &&
	    evidence_purpose(&audit->evidence, receipt).kind == PURPOSE_CASH;
}

/* If the card's very next receipt loads the same amount, the clerk took the first load for lost. */
static void
check_typed_again(struct audit *audit, struct known_receipt *known, struct known_receipt *next)
{
	const struct t104_receipt receipt = known_decode(known);
	const struct t104_receipt again = known_decode(next);

	if (!position_same_account(&known->key.at, &next->key.at) ||
	    again.counter != receipt.counter + 1)
		return;
	if (!is_standing_cash_load(audit, next, &again) || again.amount != receipt.amount)
		return;
	next->kept = true;
	known->unexplained =
	    known_rest(known) < known_rest(next) ? known_rest(known) : known_rest(next);
	audit_report(audit, FINDING_LOADED_AGAIN, known, again.till);
}

/*
 * An id belongs to one load for each key, and on each card for all desks. But a purse that is
 * issued anew gets its opening load again, and a desk may number afresh after a closing.
 */
static bool
share_one_id(const struct known_receipt *a, const struct known_receipt *b)
{
	if (position_same_card(&a->key.at, &b->key.at))
		return position_same_account(&a->key.at, &b->key.at);
	return !a->closed && !b->closed && known_decode(a).till == known_decode(b).till;
}

static const struct known_receipt *
receipt_of(const struct audit *audit, const struct set *loads, size_t index)
{
	const struct load_key *const load = set_at(loads, index);

	return evidence_receipt(&audit->evidence, key_number(load->index));
}

/* Compares a load with those before it that have its id and amount. */
static void
check_same_id(struct audit *audit, const struct set *loads, size_t first, size_t index)
{
	const struct known_receipt *const known = receipt_of(audit, loads, index);

	for (size_t i = index; i-- > first;) {
		const struct known_receipt *const other = receipt_of(audit, loads, i);
		const bool in_order = position_same_card(&other->key.at, &known->key.at) ||
		    known_decode(other).seconds <= known_decode(known).seconds;

		if (share_one_id(other, known)) {
			audit_report(audit, FINDING_LOADED_TWICE, in_order ? known : other,
			    known_decode(other).till);
			return;
		}
	}
}

void
audit_check_loads(struct audit *audit)
{
	struct set loads = { sizeof(struct load_key), sizeof(struct load_key) };

	for (size_t i = 0; i < audit->evidence.receipts.count; i++) {
		struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct t104_receipt receipt = known_decode(known);
		struct load_key key;

		if (!is_standing_cash_load(audit, known, &receipt))
			continue;
		memcpy(key.sale, receipt.sale, T104_SALE_LEN);
		key_put(key.amount, sizeof(key.amount), receipt.amount);
		key_put(key.index, sizeof(key.index), i);
		(void)audit_add(audit, &loads, &key);
		if (known->cut_off && i + 1 < audit->evidence.receipts.count)
			check_typed_again(audit, known, evidence_receipt(&audit->evidence, i + 1));
	}
	set_sort(&loads);
	for (struct span same = { 0 }; same.end < loads.count;) {
		same = set_run(&loads, same.end, offsetof(struct load_key, index));
		for (size_t i = same.first + 1; i < same.end; i++)
			check_same_id(audit, &loads, same.first, i);
	}
	set_free(&loads);
}
