/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finding out what came of the journal's open entries, when their card is back. */
#include "common/crypto.h"
#include "money/till/history.h"
#include "money/till/receipts.h"
#include "money/till/steps.h"

#include <string.h>

struct counts {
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

	if (!till_has_journal(till) ||
	    !journal_get(&till->journal, entry->number, &stored, &ignored))
		return;
	if (stored.number == 0 || !is_same_sale(&stored, entry) || stored.state == ENTRY_OPEN)
		return;
	if (state_of_entry(&stored) != state_of_entry(entry) ||
	    strcmp(stored.transfer.id, entry->transfer.id) != 0)
		*entry = stored;
}

/* Whoever settles an entry, nobody has been told yet. What is then to be finished needs an id. */
static void
mark_untold(struct journal_entry *entry)
{
	struct t104_transfer *const transfer = &entry->transfer;
	struct writer reason = writer_over(entry->reason, sizeof(entry->reason));

	writer_printf(&reason, "%s", t104_kind_spends(transfer->kind) ? REFUND_DUE : UNTOLD);
	if (transfer->id[0] != '\0' ||
	    (!entry_refund_is_due(entry) && !entry_cash_is_in_doubt(entry)))
		return;
	if (transfer->wallet == T104_PURSE || crypto_random(transfer->sale, T104_SALE_LEN))
		t104_name_sale(transfer->sale, transfer->id);
}

/* Asks the present card. False if it told, but the journal could not take the answer. */
static bool
settle_entry(
    struct till *till, struct journal_entry *entry, error_code *verdict, struct failure *error)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	struct failure ignored;
	struct card_log log;
	bool stored = true;

	*verdict = wallet_settle(till->wallet, &entry->transfer);
	till_judge(entry, *verdict);
	if (entry->state == ENTRY_DONE)
		mark_untold(entry);
	/*
	 * If the card has been elsewhere since, a desk may have given the money back. Its log
	 * tells.
	 */
	if (entry_refund_is_due(entry) && transfer->newest.counter > transfer->receipt.counter)
		(void)receipts_keep_log(till, &log, &ignored);
	if (till_has_journal(till) && entry->state != ENTRY_OPEN)
		stored = journal_settle(&till->journal, entry, error);
	adopt_stored_result(till, entry);
	return stored;
}

/* Says whether a customer or a drawer may be short until somebody does something about it. */
static bool
leaves_a_debt(const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;

	if (entry->state == ENTRY_NOT_MOVED)
		return transfer->id[0] != '\0' &&
		    (transfer->kind == T104_REFUND || transfer->kind == T104_LOAD);
	return entry_refund_is_due(entry) || entry_cash_is_in_doubt(entry);
}

static void
announce(struct till *till, const struct journal_entry *entry, bool in_hand)
{
	static const char *const verdicts[ENTRY_STATE_COUNT] = {
		[ENTRY_DONE] = "went through",
		[ENTRY_NOT_MOVED] = "did not go through",
		[ENTRY_REFUSED] = "was refused",
		[ENTRY_UNKNOWN] = "may or may not have gone through; the card can no longer tell",
	};
	const char *remark = in_hand ? "" : NULL;
	struct failure ignored;
	char text[FAILURE_MESSAGE_MAX];
	struct writer out = writer_over(text, sizeof(text));

	if (entry_refund_is_due(entry) && receipts_show_repayment(till, entry))
		remark = " The desk has given it back.";
	else if (entry_refund_is_due(entry) && !in_hand && !till_check_blocklist(till, &ignored))
		remark = " Any refund is for the desk to make, since this card is refused.";
	writer_printf(&out, "Settled: %s %s.%s", description_of(entry).text, verdicts[entry->state],
	    remark != NULL ? remark : "");
	till->caller.notify(&(struct notice){ NOTICE_SETTLED, text, entry, till,
				remark == NULL && leaves_a_debt(entry) },
	    till->caller.context);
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
settle_and_announce(
    struct till *till, struct journal_entry *entry, bool in_hand, struct failure *error)
{
	error_code verdict = T104_OK;
	const bool stored = settle_entry(till, entry, &verdict, error);

	if (entry->state == ENTRY_OPEN)
		return leave_open(till, entry, verdict, error);
	announce(till, entry, in_hand);
	if (stored)
		return true;
	return till_survives(till, error);
}

static bool
settle_card(struct till *till, int64_t in_hand, struct counts *counts, struct failure *error)
{
	struct journal_entry entry = { 0 };

	*counts = (struct counts){ 0 };
	till_check_clock(till);
	while (till_has_journal(till)) {
		if (!journal_next_open(
			&till->journal, till_serial(till), entry.number, &entry, error))
			return till_survives(till, error);
		if (entry.number == 0)
			break;
		if (!settle_and_announce(till, &entry, entry.number == in_hand, error))
			return false;
		counts->left_open += entry.state == ENTRY_OPEN;
		counts->settled += entry.state != ENTRY_OPEN;
		counts->unknown += entry.state == ENTRY_UNKNOWN;
	}
	return true;
}

bool
till_settle_card(struct till *till, int64_t in_hand, struct failure *error)
{
	struct counts counts;

	return settle_card(till, in_hand, &counts, error);
}

bool
till_take_card(struct till *till, struct wallet *wallet, struct failure *error)
{
	if (!till_look(till, error))
		return false;
	till->wallet = wallet;
	return till_settle_card(till, 0, error);
}

bool
till_settle(struct till *till, struct wallet *wallet, size_t *settled, struct failure *error)
{
	struct counts counts;

	till->wallet = wallet;
	if (!settle_card(till, 0, &counts, error))
		return false;
	*settled = counts.settled;
	if (counts.left_open > 0)
		return failure_set(error, T104_ERR_OTHER_KEYS, "this card still has an open entry");
	if (counts.unknown != 0)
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
	till->caller.await_card(
	    try_second_tap, &(struct second_tap){ till, entry }, till->caller.context);
	/* The caller has let go of cards and found others meanwhile. */
	till->wallet = NULL;
}
