/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Rule 11: the intent is on disk before the command goes out, and the result after. */
#include "money/till/receipts.h"
#include "money/till/steps.h"

#include <string.h>

struct intent {
	struct till *till;
	struct journal_entry *entry;
	struct t104_transfer caller; /* for its own hook */
	struct failure *error;
	bool failed;
};

static bool
record_intent(const struct t104_transfer *transfer, void *context)
{
	struct intent *const intent = context;
	struct till *const till = intent->till;

	if (intent->caller.record_intent != NULL &&
	    !intent->caller.record_intent(transfer, intent->caller.context))
		return false;
	if (!till_has_journal(till))
		return true;
	if (journal_add(&till->journal, intent->entry, till->known, intent->error))
		return intent->entry->number != 0;
	intent->failed = !till_survives(till, intent->error);
	return !intent->failed;
}

/* The purse can refuse a sale, or show that it was made before, without being sent anything. */
static bool
store_result(struct till *till, struct journal_entry *entry, struct failure *error)
{
	if (entry->number != 0 && entry->state == ENTRY_OPEN)
		return true;
	if (entry->number != 0)
		return journal_conclude(&till->journal, entry, error);
	/* The cash for a load or a cash-out that another desk made is on that desk's books. */
	if (entry->state == ENTRY_DONE && entry->transfer.receipt.till != entry->transfer.till)
		return receipt_keep(till, &entry->transfer.receipt, error);
	if (entry->state == ENTRY_DONE || entry->state == ENTRY_REFUSED)
		return journal_add(&till->journal, entry, till->known, error);
	return true;
}

bool
till_transfer(struct till *till, struct journal_entry *entry, struct failure *error)
{
	struct t104_transfer *const transfer = &entry->transfer;
	struct intent intent = { till, entry, *transfer, error, false };
	struct failure unstored;
	error_code verdict;

	*entry = (struct journal_entry){ .state = ENTRY_OPEN, .transfer = intent.caller };
	memcpy(entry->serial, till_serial(till), sizeof(entry->serial));
	transfer->record_intent = record_intent;
	transfer->context = &intent;
	verdict = wallet_transfer(till->wallet, transfer);
	transfer->record_intent = intent.caller.record_intent;
	transfer->context = intent.caller.context;
	till_judge(entry, verdict);
	if (transfer->repeated && transfer->receipt.till != transfer->till)
		till_warn(
		    till, "another desk made this, so its cash is that desk's to take or to pay");
	if (till_has_journal(till) && !store_result(till, entry, &unstored))
		till_warn_unstored(till, &unstored);
	if (intent.failed)
		return false;
	return check_result(verdict, error);
}
