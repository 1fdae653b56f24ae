/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finding out what came of the journal's open entries, when their card is back. */
#include "common/crypto.h"
#include "money/till/receipts.h"
#include "money/till/repayment.h"
#include "money/till/steps.h"

#include <string.h>

struct tally {
	size_t settled, unknown, left_open;
};

/* The number alone does not tell, since a backup may have been copied over the journal. */
static bool
is_same_sale(const struct journal_entry *a, const struct journal_entry *b)
{
	return strcmp(a->serial, b->serial) == 0 && a->transfer.kind == b->transfer.kind &&
	    a->transfer.seconds == b->transfer.seconds;
}

/* Another process may have had the card first, and its answer was the better informed. */
static void
adopt_stored_result(struct till *till, struct journal_entry *entry)
{
	struct failure ignored;
	struct journal_entry stored;

	if (!till_has_journal(till))
		return;
	if (!journal_get(&till->journal, entry->number, &stored, &ignored))
		return;
	if (stored.number != 0 && is_same_sale(&stored, entry) && stored.state != ENTRY_OPEN &&
	    stored.state != entry->state)
		*entry = stored;
}

/*
 * Nobody was told that this sale went through, so the customer got nothing for the money. It needs
 * an id, by which it is either given back or repeated.
 */
static void
mark_refund_due(struct journal_entry *entry)
{
	struct t104_transfer *const transfer = &entry->transfer;
	struct writer reason = writer_over(entry->reason, sizeof(entry->reason));

	if (entry->state != ENTRY_DONE ||
	    (transfer->kind != T104_PAY && transfer->kind != T104_CASH_OUT))
		return;
	writer_printf(&reason, REFUND_DUE);
	if (transfer->id[0] == '\0' &&
	    (transfer->wallet == T104_PURSE || crypto_random(transfer->sale, T104_SALE_LEN)))
		t104_name_sale(transfer->sale, transfer->id);
}

/* If the card has been elsewhere since, a desk may have given the money back. Its log tells. */
static bool
was_given_back(struct till *till, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	struct failure ignored;
	struct card_log log;

	if (entry->state != ENTRY_DONE || !t104_kind_debits(transfer->kind) ||
	    transfer->newest.counter <= transfer->receipt.counter)
		return false;
	if (!receipts_keep_log(till, &log, &ignored))
		return false;
	return repayment_is_known(till, entry);
}

/* Asks the present card. False if it told, but the journal could not take the answer. */
static bool
settle_entry(
    struct till *till, struct journal_entry *entry, error_code *verdict, struct failure *error)
{
	bool stored = true;

	*verdict = wallet_settle(till->wallet, &entry->transfer);
	till_judge(entry, *verdict);
	if (was_given_back(till, entry) || entry->number != till->repeating)
		mark_refund_due(entry);
	if (till_has_journal(till) && entry->state != ENTRY_OPEN)
		stored = journal_settle(&till->journal, entry, error);
	adopt_stored_result(till, entry);
	return stored;
}

static void
tell_cashier(struct till *till, const struct journal_entry *entry)
{
	static const char *const verdicts[ENTRY_STATE_COUNT] = {
		[ENTRY_DONE] = "went through",
		[ENTRY_NOT_MOVED] = "did not go through",
		[ENTRY_REFUSED] = "was refused",
		[ENTRY_UNKNOWN] = "may or may not have gone through; the card can no longer tell",
	};
	struct journal_entry told = *entry;
	struct failure ignored;
	char text[FAILURE_MESSAGE_MAX];
	struct writer out = writer_over(text, sizeof(text));

	writer_printf(&out, "Settled: %s %s.", description_of(entry).text, verdicts[entry->state]);
	if (entry_refund_is_due(entry) && repayment_is_known(till, entry)) {
		writer_printf(&out, " The desk has given it back.");
		told.reason[0] = '\0';
	} else if (entry_refund_is_due(entry) && !till_check_blocklist(till, &ignored)) {
		writer_printf(
		    &out, " Any refund is for the desk to make, since this card is refused.");
		told.reason[0] = '\0';
	}
	till->caller.notify(
	    &(struct notice){ NOTICE_SETTLED, text, &told, till }, till->caller.context);
}

/* An entry that is for other keys to settle does not hold this till up. */
static bool
leave_open(const struct till *till, const struct journal_entry *entry, error_code verdict,
    struct failure *error)
{
	struct t104_wallet_state state;
	error_code cause;

	if (verdict == T104_ERR_OTHER_KEYS) {
		till_warn(till, "%s is still open; %s", description_of(entry).text,
		    wallet_strerror(verdict));
		return true;
	}
	till_warn(till, "%s is still open, and must be settled first", description_of(entry).text);
	cause = wallet_read_state(till->wallet, &state);
	return check_result(cause != T104_OK ? cause : T104_ERR_TRANSMIT, error);
}

static bool
settle_and_tell(struct till *till, struct journal_entry *entry, struct failure *error)
{
	error_code verdict = T104_OK;
	const bool stored = settle_entry(till, entry, &verdict, error);

	if (entry->state == ENTRY_OPEN)
		return leave_open(till, entry, verdict, error);
	tell_cashier(till, entry);
	if (stored)
		return true;
	return till_survives(till, error);
}

static bool
settle_card(struct till *till, struct wallet *wallet, struct tally *tally, struct failure *error)
{
	struct journal_entry entry = { 0 };

	*tally = (struct tally){ 0 };
	till_check_clock(till);
	till->wallet = wallet;
	while (till_has_journal(till)) {
		if (!journal_next_open(
			&till->journal, till_serial(till), entry.number, &entry, error))
			return till_survives(till, error);
		if (entry.number == 0)
			break;
		if (!settle_and_tell(till, &entry, error))
			return false;
		tally->left_open += entry.state == ENTRY_OPEN;
		tally->settled += entry.state != ENTRY_OPEN;
		tally->unknown += entry.state == ENTRY_UNKNOWN;
	}
	return true;
}

bool
till_settle_card(struct till *till, struct wallet *wallet, struct failure *error)
{
	struct tally tally;

	return settle_card(till, wallet, &tally, error);
}

bool
till_take_card(struct till *till, struct wallet *wallet, struct failure *error)
{
	if (!till_look(till, error))
		return false;
	return till_settle_card(till, wallet, error);
}

bool
till_settle(struct till *till, struct wallet *wallet, size_t *settled, struct failure *error)
{
	struct tally tally;

	if (!settle_card(till, wallet, &tally, error))
		return false;
	*settled = tally.settled;
	if (tally.left_open > 0)
		return failure_set(error, T104_ERR_OTHER_KEYS, "this card still has an open entry");
	if (tally.unknown != 0)
		return failure_set_code(error, T104_ERR_OUTCOME_UNKNOWN);
	return true;
}

struct second_tap {
	struct till *till;
	struct journal_entry *entry;
};

static bool
try_second_tap(struct wallet *wallet, void *sale)
{
	const struct second_tap *const tap = sale;
	error_code verdict = T104_OK;
	struct failure error;

	adopt_stored_result(tap->till, tap->entry);
	if (tap->entry->state == ENTRY_OPEN && wallet != NULL) {
		tap->till->wallet = wallet;
		if (!settle_entry(tap->till, tap->entry, &verdict, &error))
			till_warn_unstored(tap->till, &error);
	}
	return tap->entry->state != ENTRY_OPEN;
}

void
till_await_second_tap(struct till *till, struct journal_entry *entry)
{
	if (till->caller.await_card == NULL)
		return;
	till->repeating = entry->number;
	till->caller.await_card(
	    try_second_tap, &(struct second_tap){ till, entry }, till->caller.context);
	/* The caller has let go of cards and found others meanwhile. */
	till->wallet = NULL;
}
