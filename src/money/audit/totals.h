/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One journal's own sums, which need no key. */
#ifndef AUDIT_TOTALS_H
#define AUDIT_TOTALS_H

#include "money/audit/ledger.h"
#include "money/till/journal.h"

enum heading {
	TOTAL_PAID,
	TOTAL_REFUNDED,
	TOTAL_LOADED,
	TOTAL_LOAD_REFUNDED,
	TOTAL_CASHED_OUT,
	TOTAL_RESET,
	TOTAL_OPEN,
	TOTAL_UNKNOWN,
	/* These are parts of those above, for which no goods or cash may have changed hands. */
	TOTAL_REFUNDS_DUE,
	TOTAL_WITHOUT_CASH,
	TOTAL_UNTOLD_LOADS,
	HEADING_COUNT
};

/* The vendor's wallet has no tills, so it gets the row after the last. */
enum { VENDOR_ROW = T104_NUMBERS, ROW_COUNT };

struct sums {
	bool used;
	uint64_t amounts[HEADING_COUNT];
	size_t counts[HEADING_COUNT];
};

struct totals {
	enum t104_wallet_kind wallet; /* the purse if any entry is its, so that decimals show */
	struct sums all;
	struct sums rows[ROW_COUNT];
	struct ledger ledger; /* of the purse, as the audit would post these entries */
};

/*
 * Adds one journal's entries in a period to the totals, and verifies nothing. What is open from
 * before the period still waits for its card, so it is counted too.
 */
bool journal_totals(
    struct database *journal, struct period period, struct totals *totals, struct failure *error);

#endif
