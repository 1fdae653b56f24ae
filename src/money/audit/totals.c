/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/totals.h"

#include "money/till/purpose.h"

struct adding {
	struct database *journal;
	struct totals *totals;
	struct failure *error;
	bool failed;
};

static void
add_amount(struct totals *totals, const struct t104_transfer *transfer, enum heading heading,
    uint64_t amount)
{
	struct sums *const both[] = { &totals->all,
		&totals->rows[transfer->wallet == T104_PURSE ? transfer->till : VENDOR_ROW] };

	for (size_t i = 0; i < COUNT_OF(both); i++) {
		both[i]->used = true;
		both[i]->amounts[heading] += amount;
		both[i]->counts[heading]++;
	}
}

/* Finds a sale's refund, or a refund's sale. */
static struct journal_entry
counterpart_of(struct adding *adding, const struct t104_transfer *transfer)
{
	struct journal_entry other;

	adding->failed |= !journal_find_sale(adding->journal, transfer->id,
	    !t104_kind_refunds(transfer->kind), &other, adding->error);
	return other.number != 0 && other.state == ENTRY_DONE ? other : (struct journal_entry){ 0 };
}

/*
 * Neither a sale that was cut off nor its refund touches the drawer, on whichever days they lie.
 * But what stands of a load counts as cash.
 */
static void
add_movement(struct adding *adding, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	const bool is_load = transfer->kind == T104_LOAD || transfer->kind == T104_LOAD_REFUND;
	struct movement movement = { transfer->kind, transfer->till, (int64_t)transfer->amount };

	if (entry_refund_is_due(entry) || entry_cash_is_in_doubt(entry)) {
		const uint64_t given = counterpart_of(adding, transfer).transfer.amount;

		if (given < transfer->amount)
			add_amount(adding->totals, transfer,
			    is_load ? TOTAL_UNTOLD_LOADS : TOTAL_REFUNDS_DUE,
			    transfer->amount - given);
		movement.due = is_load ? (int64_t)given : movement.amount;
	} else if (is_load && purpose_of(transfer->id).kind != PURPOSE_CASH) {
		if (transfer->kind == T104_LOAD)
			add_amount(adding->totals, transfer, TOTAL_WITHOUT_CASH, transfer->amount);
		movement.moved = movement.amount;
	} else if (t104_kind_refunds(transfer->kind)) {
		const struct journal_entry original = counterpart_of(adding, transfer);

		movement.due = entry_is_untold(&original) ? movement.amount : 0;
	}
	if (transfer->wallet == T104_PURSE && transfer->kind != T104_RESET)
		ledger_post(&adding->totals->ledger, &movement);
}

static bool
add_entry(const struct journal_entry *entry, void *context)
{
	static const enum heading by_kind[] = { [T104_PAY] = TOTAL_PAID,
		[T104_REFUND] = TOTAL_REFUNDED,
		[T104_LOAD] = TOTAL_LOADED,
		[T104_LOAD_REFUND] = TOTAL_LOAD_REFUNDED,
		[T104_CASH_OUT] = TOTAL_CASHED_OUT,
		[T104_RESET] = TOTAL_RESET };
	struct adding *const adding = context;
	const struct t104_transfer *const transfer = &entry->transfer;
	enum heading heading = by_kind[transfer->kind];

	if (entry->state == ENTRY_OPEN)
		heading = TOTAL_OPEN;
	else if (entry->state == ENTRY_UNKNOWN)
		heading = TOTAL_UNKNOWN;
	else if (entry->state == ENTRY_DONE)
		add_movement(adding, entry);
	else
		return true;
	if (transfer->wallet == T104_PURSE)
		adding->totals->wallet = T104_PURSE;
	add_amount(adding->totals, transfer, heading, transfer->amount);
	return !adding->failed;
}

bool
journal_totals(
    struct database *journal, struct period period, struct totals *totals, struct failure *error)
{
	struct adding adding = { journal, totals, error };
	struct journal_entry entry = { 0 };

	do {
		if (!journal_next_open(journal, NULL, entry.number, &entry, error))
			return false;
		if (entry.number != 0 && entry.transfer.seconds < period.since)
			(void)add_entry(&entry, &adding);
	} while (entry.number != 0);
	return journal_visit(journal, period, add_entry, &adding, error) && !adding.failed;
}
