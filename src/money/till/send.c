/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Rules 7 and 11: the intent is on disk before the command goes out, and the result before it is
 * told.
 */
#include "money/till/receipts.h"
#include "money/till/steps.h"

#include <string.h>

struct sending {
	struct till *till;
	struct journal_entry *entry;
	struct failure *error;
	bool checked_receipt, lacks_receipt;
	bool failed;
};

/* A sale would overwrite this till's last receipt, and push the oldest out of the log. */
static bool
lacks_last_receipt(struct sending *sending)
{
	struct failure ignored;

	sending->checked_receipt = true;
	/* A journal that cannot be read fails the write that comes next. */
	(void)receipt_is_missing(
	    sending->till, &sending->entry->transfer.last, &sending->lacks_receipt, &ignored);
	return sending->lacks_receipt;
}

static bool
record_intent(const struct t104_transfer *transfer, void *context)
{
	struct sending *const sending = context;
	struct till *const till = sending->till;
	const struct till_caller *const caller = &till->caller;

	if (lacks_last_receipt(sending))
		return false;
	if (caller->remember != NULL && !caller->remember(transfer, caller->memory, sending->error))
		sending->failed = true;
	else if (till_has_journal(till) &&
	    journal_add(&till->journal, sending->entry, till->known, sending->error))
		return sending->entry->number != 0;
	else if (till_has_journal(till))
		sending->failed = !till_survives(till, sending->error);
	return !sending->failed;
}

/* The purse can refuse a sale, or show that it was made before, without being sent anything. */
static bool
store_result(struct till *till, struct journal_entry *entry, struct failure *error)
{
	if (!till_has_journal(till) || entry->state == ENTRY_OPEN)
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

/* Nothing was sent if the card refused the sale, or knew it although the journal did not. */
static void
keep_log_if_unsent(struct sending *sending)
{
	struct till *const till = sending->till;
	struct failure unread;
	struct card_log log;

	if (sending->checked_receipt || !till_has_journal(till))
		return;
	if (!sending->entry->transfer.repeated && !lacks_last_receipt(sending))
		return;
	if (!receipts_keep_log(till, &log, &unread))
		till_warn(
		    till, "the card has receipts that this journal lacks, but: %s", unread.message);
}

static enum send_result
send_and_store(struct till *till, struct journal_entry *entry, struct failure *error)
{
	struct t104_transfer *const transfer = &entry->transfer;
	struct sending sending = { till, entry, error };
	struct failure unstored;
	struct card_log log;
	error_code verdict;

	transfer->record_intent = record_intent;
	transfer->context = &sending;
	verdict = wallet_transfer(till->wallet, transfer);
	transfer->record_intent = NULL;
	transfer->context = NULL;
	till_judge(entry, verdict);
	/* What the card refuses now may be a sale that it has made, and that the journal has lost.
	 */
	if (entry->state == ENTRY_REFUSED && !sending.checked_receipt &&
	    lacks_last_receipt(&sending))
		verdict = T104_ERR_NOT_RECORDED;
	if (sending.failed || (sending.lacks_receipt && !receipts_keep_log(till, &log, error)))
		return SEND_FAILED;
	if (verdict == T104_ERR_NOT_RECORDED)
		return SEND_PUT_OFF;
	if (transfer->repeated && transfer->receipt.till != transfer->till)
		till_warn(
		    till, "another desk made this, so its cash is that desk's to take or to pay");
	if (!store_result(till, entry, &unstored)) {
		if (entry->state == ENTRY_DONE) {
			entry->state = ENTRY_OPEN;
			*error = unstored;
			return SEND_FAILED;
		}
		till_warn_unstored(till, &unstored);
	}
	keep_log_if_unsent(&sending);
	(void)check_result(verdict, error);
	return SEND_MADE;
}

/* The card stays locked until the result is stored, so that nobody else settles this entry. */
enum send_result
till_send(struct till *till, struct journal_entry *entry, struct failure *error)
{
	sc_card_t *const card = till->wallet->card;
	enum send_result result;

	*entry = (struct journal_entry){ .state = ENTRY_NOT_MOVED, .transfer = entry->transfer };
	memcpy(entry->serial, till_serial(till), sizeof(entry->serial));
	if (!check_result(t104_begin(card), error))
		return SEND_FAILED;
	entry->state = ENTRY_OPEN;
	result = send_and_store(till, entry, error);
	t104_end(card);
	return result;
}
