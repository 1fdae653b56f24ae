/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/unfinished.h"

#include "money/till/purpose.h"
#include "money/till/receipts.h"

#include <string.h>

bool
unfinished_rest(
    struct till *till, const struct journal_entry *sale, uint64_t *rest, struct failure *error)
{
	struct journal_entry refund;

	*rest = 0;
	if (!entry_refund_is_due(sale) && !entry_cash_is_in_doubt(sale))
		return true;
	if (!journal_find_sale(&till->journal, sale->transfer.id, true, &refund, error))
		return false;
	if (refund.number == 0 || refund.state != ENTRY_DONE)
		refund.transfer.amount = 0;
	if (refund.transfer.amount < sale->transfer.amount && !receipts_show_repayment(till, sale))
		*rest = sale->transfer.amount - refund.transfer.amount;
	return true;
}

bool
unfinished_next(struct till *till, const char *serial, struct journal_entry *sale, uint64_t *rest,
    struct failure *error)
{
	for (*rest = 0; *rest == 0 && till_has_journal(till);) {
		if (!journal_next_untold(&till->journal, serial, sale->number, sale, error))
			return false;
		if (sale->number == 0)
			break;
		if (!unfinished_rest(till, sale, rest, error))
			return false;
	}
	return true;
}

/* A cash-out has no refund of its own, so a load under the first free id gives it back. */
bool
unfinished_plan_refund(struct till *till, const struct journal_entry *sale, uint64_t rest,
    struct t104_transfer *refund, struct failure *error)
{
	const struct t104_receipt *const receipt = &sale->transfer.receipt;
	struct purpose purpose =
	    purpose_for(PURPOSE_REPAYS, sale->serial, receipt->life, receipt->counter);
	struct journal_entry taken;

	*refund = (struct t104_transfer){ sale->transfer.kind == T104_PAY ? T104_REFUND : T104_LOAD,
		rest };
	memcpy(refund->id, sale->transfer.id, sizeof(refund->id));
	while (refund->kind == T104_LOAD) {
		purpose_spell(&purpose, refund->id);
		if (!journal_find_sale(&till->journal, refund->id, false, &taken, error))
			return false;
		if (taken.number == 0 || !purpose_next_id(&purpose))
			break;
	}
	return true;
}
