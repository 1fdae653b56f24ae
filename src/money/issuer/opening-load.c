/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/opening-load.h"

#include <string.h>

static const char unknown_load_advice[] =
    "No later tap can tell. Go through \"t104-tool wallet\" with its holder, and if the money "
    "is missing, add it with \"t104-tool wallet load\".";

/* The purse knows the load by this id, so it must come out the same in a later run. */
static void
name_load(const struct tapped_card *tapped, struct t104_transfer *transfer)
{
	struct writer id = writer_over(transfer->id, sizeof(transfer->id));

	writer_printf(&id, "opening %s", tapped_serial(tapped));
}

static bool
record_load(const struct t104_transfer *transfer, void *memory, struct failure *error)
{
	struct tapped_card *const tapped = memory;

	tapped->known.load = *transfer;
	if (tapped_advance(tapped, STATE_LOADING))
		return true;
	*error = *tapped->error;
	return false;
}

/* For a card that comes again under another record. The journal must not count that load twice. */
static bool
was_last_load(struct till *till, const char *id)
{
	struct journal_entry earlier;
	struct failure ignored;
	struct t104_receipts receipts;

	if (till_wallet_kind(till) != T104_PURSE || !till_has_journal(till))
		return false;
	if (!journal_find_sale(&till->journal, id, false, &earlier, &ignored))
		return false;
	if (earlier.number == 0 || earlier.state != ENTRY_DONE)
		return false;
	if (wallet_read_receipts(till->wallet, &receipts) != T104_OK)
		return false;
	return memcmp(receipts.last.bytes, earlier.transfer.receipt.bytes, T104_RECEIPT_LEN) == 0;
}

static bool
pass_over(const struct tapped_card *tapped)
{
	tapped_warn(tapped,
	    "card %s has had its opening load, and gets none now. To add money, run: "
	    "t104-tool wallet load",
	    tapped_serial(tapped));
	return true;
}

/* A card that is cut off is finished at its next tap, so no sale waits for it here. */
static bool
sell(struct tapped_card *tapped, struct till *till, bool is_new, struct journal_entry *entry,
    struct failure *error)
{
	const struct till_caller caller = till->caller;
	bool ok;

	till->caller.await_card = NULL;
	till->caller.remember = is_new ? record_load : NULL;
	till->caller.memory = tapped;
	till->wallet = tapped->wallet;
	ok = till_sell(till, entry, error);
	till->caller = caller;
	return ok;
}

bool
opening_load_make(struct tapped_card *tapped, struct till *till, uint64_t amount)
{
	struct journal_entry entry = { .transfer = { T104_LOAD, amount } };
	struct failure cause;

	/* This run may have ordered no load of its own, or lost its journal at an earlier card. */
	if (!till_open(till, TILL_WRITES, tapped->error))
		return false;
	if (!till_take_card(till, tapped->wallet, tapped->error))
		return false;
	name_load(tapped, &entry.transfer);
	if (was_last_load(till, entry.transfer.id))
		return pass_over(tapped);
	if (sell(tapped, till, true, &entry, &cause))
		return entry.transfer.repeated ? pass_over(tapped) : true;
	if (cause.code == T104_ERR_ID_IN_USE)
		return pass_over(tapped);
	*tapped->error = cause;
	return false;
}

/* The card has the load. Repeating it has the journal say that this was told. */
static bool
finish_in_journal(struct tapped_card *tapped, struct till *till)
{
	const struct t104_transfer *const load = &tapped->known.load;
	struct journal_entry entry = { .transfer = { T104_LOAD, load->amount } };
	struct journal_entry earlier = { 0 };

	if (till_has_journal(till) &&
	    !journal_find_sale(&till->journal, load->id, false, &earlier, tapped->error))
		return false;
	if (!entry_is_untold(&earlier) || earlier.transfer.amount != load->amount)
		return true;
	name_load(tapped, &entry.transfer);
	return sell(tapped, till, false, &entry, tapped->error);
}

bool
opening_load_resume(struct tapped_card *tapped, struct till *till)
{
	struct t104_transfer *const transfer = &tapped->known.load;
	error_code result;

	name_load(tapped, transfer);
	result = wallet_settle(tapped->wallet, transfer);
	if (result == T104_OK)
		return finish_in_journal(tapped, till);
	if (result == T104_ERR_NOT_APPLIED)
		return opening_load_make(tapped, till, transfer->amount);
	if (result != T104_ERR_OUTCOME_UNKNOWN || !transfer->undecidable)
		return check_result(result, tapped->error);
	/* It is never loaded again, since money that was given twice cannot be taken back. */
	if (!tapped_advance(tapped, STATE_LOAD_UNKNOWN))
		return false;
	return failure_set_hinted(tapped->error, T104_ERR_LOAD_UNKNOWN, unknown_load_advice,
	    "its log can no longer show whether the opening load of %s arrived",
	    amount_of(transfer->wallet, transfer->amount).text);
}

void
opening_load_warn_unknown(const struct tapped_card *tapped)
{
	tapped_warn(tapped, "card %s: it is not known whether its opening load arrived. %s",
	    tapped_serial(tapped), unknown_load_advice);
}
