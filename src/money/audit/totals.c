/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/totals.h"

static void
add_amount(struct sums *sums, enum heading heading, uint64_t amount)
{
	sums->used = true;
	sums->amounts[heading] += amount;
	sums->counts[heading]++;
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
	struct totals *const totals = context;
	const struct t104_transfer *const transfer = &entry->transfer;
	const size_t row = transfer->wallet == T104_PURSE ? transfer->till : VENDOR_ROW;
	enum heading heading = by_kind[transfer->kind];

	if (entry->state == ENTRY_OPEN)
		heading = TOTAL_OPEN;
	else if (entry->state == ENTRY_UNKNOWN)
		heading = TOTAL_UNKNOWN;
	else if (entry->state != ENTRY_DONE)
		return true;
	if (transfer->wallet == T104_PURSE)
		totals->wallet = T104_PURSE;
	add_amount(&totals->all, heading, transfer->amount);
	add_amount(&totals->rows[row], heading, transfer->amount);
	return true;
}

bool
journal_totals(
    struct database *journal, struct period period, struct totals *totals, struct failure *error)
{
	struct journal_entry entry = { 0 };

	do {
		if (!journal_next_open(journal, NULL, entry.number, &entry, error))
			return false;
		if (entry.number != 0 && entry.transfer.seconds < period.since)
			(void)add_entry(&entry, totals);
	} while (entry.number != 0);
	return journal_visit(journal, period, add_entry, totals, error);
}
