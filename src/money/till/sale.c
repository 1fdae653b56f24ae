/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One movement of money, from the card's tap to the result, made at most once. */
#include "money/till/history.h"
#include "money/till/receipts.h"
#include "money/till/repayment.h"
#include "money/till/steps.h"

#include <string.h>

/* Each round is lost only to another process that has made its own sale. */
enum { ROUNDS_MAX = 1000 };

/*
 * True if a repeat gets this attempt's result. One that never reached the card is made again, and
 * so is a refund that was refused, since it can have no other id.
 */
static bool
has_result(const struct journal_entry *attempt)
{
	if (attempt->number == 0 || attempt->state == ENTRY_OPEN ||
	    attempt->state == ENTRY_NOT_MOVED)
		return false;
	return attempt->state != ENTRY_REFUSED || !t104_kind_refunds(attempt->transfer.kind);
}

static bool
is_open(const struct journal_entry *entry)
{
	return entry->number != 0 && entry->state == ENTRY_OPEN;
}

/* The cashier is about to hand over the goods, so no refund is due any more. */
static bool
hand_over(struct till *till, struct journal_entry *entry)
{
	struct failure error;

	if (!entry_refund_is_due(entry))
		return true;
	memcpy(entry->reason, HANDED_OVER, sizeof(HANDED_OVER));
	if (till_has_journal(till) && !journal_conclude(&till->journal, entry, &error))
		till_warn_unstored(till, &error);
	return true;
}

static bool
repeat_result(struct till *till, struct journal_entry *entry, const struct journal_entry *first,
    struct failure *error)
{
	const struct till_caller *const caller = &till->caller;

	if (till->wallet != NULL ? strcmp(till_serial(till), first->serial) != 0 :
				   caller->means_other_card(first->serial, caller->context))
		return history_refuse_card(first, error);
	*entry = *first;
	entry->transfer.repeated = true;
	if (first->state == ENTRY_UNKNOWN)
		return failure_set_code(error, T104_ERR_OUTCOME_UNKNOWN);
	if (first->state == ENTRY_REFUSED)
		return failure_set_hinted(error, wallet_error_named(first->reason),
		    "To try again, give it a new id.",
		    "this sale was refused before (%s); no money moved", first->reason);
	return hand_over(till, entry);
}

/* While an attempt is open, any other failure would say that no money moved, which nobody knows. */
static bool
give_up(const struct till *till, struct journal_entry *entry, const struct journal_entry *attempt,
    struct failure *error)
{
	if (!is_open(attempt))
		return false;
	till_warn(till, "%s", error->message);
	*entry = *attempt;
	return failure_set_code(error, T104_ERR_OUTCOME_UNKNOWN);
}

/* Finds the sale's own card, and settles it. */
static bool
prepare_card(struct till *till, struct journal_entry *entry, const struct history *history,
    struct failure *error)
{
	const struct journal_entry *const attempt = &history->attempt;

	if (till->wallet == NULL)
		till->wallet = till->caller.find_card(
		    is_open(attempt) ? attempt->serial : NULL, till->caller.context, error);
	if (till->wallet == NULL)
		return give_up(till, entry, attempt, error);
	if (history->original.number != 0 &&
	    strcmp(till_serial(till), history->original.serial) != 0)
		return history_refuse_card(&history->original, error);
	if (till_settle_card(till, till->wallet, error))
		return true;
	return give_up(till, entry, attempt, error);
}

/* Fails if the sale is still open, because these keys are not the ones that can settle it. */
static bool
check_settled(struct till *till, struct journal_entry *entry, const struct history *history,
    struct failure *error)
{
	const struct journal_entry *const was_open =
	    is_open(&history->attempt) ? &history->attempt : &history->original;
	struct journal_entry now;

	if (journal_get(&till->journal, was_open->number, &now, error) &&
	    (!is_open(&now) || failure_set_code(error, T104_ERR_OTHER_KEYS)))
		return true;
	return give_up(till, entry, &history->attempt, error);
}

/* Asks for a second tap if the outcome is unknown, and adds the balance to a refusal. */
static bool
conclude_failed(struct till *till, struct journal_entry *entry, struct failure *error)
{
	const struct t104_transfer *const transfer = &entry->transfer;

	if (error->code == T104_ERR_OUTCOME_UNKNOWN) {
		till_await_second_tap(till, entry);
		entry->cut_off = true;
		if (entry->state == ENTRY_DONE)
			return hand_over(till, entry);
		if (entry_has_balance(entry))
			error->code = T104_ERR_NOT_APPLIED;
	}
	if (error->code != T104_ERR_NOT_APPLIED && !wallet_error_declines(error->code))
		return false;
	return failure_set(error, error->code, "%s; no money moved, and the balance is %s",
	    wallet_strerror(error->code),
	    amount_of(transfer->wallet, transfer->after.balance).text);
}

/* What lasts from one round of a sale to the next. */
struct request {
	struct t104_transfer wanted;
	bool checked; /* it has passed the checks that need the card, and is confirmed */
};

/* Ends the round, so that the next one starts from what the journal says by then. */
static bool
look_again(struct failure *error)
{
	return failure_set_code(error, T104_ERR_NOT_RECORDED);
}

struct last_check {
	struct till *till;
	bool made, missing;
};

/* The next sale would overwrite this till's last receipt, and push the oldest out of the log. */
static bool
has_last_receipt(const struct t104_transfer *transfer, void *context)
{
	struct last_check *const check = context;
	struct failure ignored;

	check->made = true;
	/* A journal that cannot be read fails the write that comes next. */
	(void)receipt_is_missing(check->till, &transfer->last, &check->missing, &ignored);
	return !check->missing;
}

/* Moves the money, unless the card shows a receipt of this till's that must be kept first. */
static bool
move_money(struct till *till, struct journal_entry *entry, struct failure *error)
{
	struct last_check check = { till };
	struct card_log log;
	struct failure unread;
	bool moved;

	entry->transfer.record_intent = has_last_receipt;
	entry->transfer.context = &check;
	moved = till_transfer(till, entry, error);
	if (check.missing) {
		if (!receipts_keep_log(till, &log, error))
			return false;
		return look_again(error);
	}
	/*
	 * Nothing was sent if the card refuses the sale, or knows it although the journal did not.
	 */
	if (!check.made && till_has_journal(till) &&
	    (entry->transfer.repeated || !has_last_receipt(&entry->transfer, &check)) &&
	    !receipts_keep_log(till, &log, &unread))
		till_warn(
		    till, "the card has receipts that this journal lacks, but: %s", unread.message);
	return moved;
}

static bool
try_once(
    struct till *till, struct request *request, struct journal_entry *entry, struct failure *error)
{
	const struct till_caller *const caller = &till->caller;
	struct history history;

	*entry = (struct journal_entry){ .transfer = request->wanted };
	if (!history_read(till, &entry->transfer, &history, error))
		return false;
	if (has_result(&history.attempt))
		return repeat_result(till, entry, &history.attempt, error);
	till->repeating = history.attempt.number;
	if (!prepare_card(till, entry, &history, error))
		return false;
	if (is_open(&history.original) || is_open(&history.attempt)) {
		if (!check_settled(till, entry, &history, error))
			return false;
		return look_again(error);
	}
	if (request->checked) {
		if (move_money(till, entry, error))
			return true;
		return conclude_failed(till, entry, error);
	}
	request->checked = true;
	if (!till_check_blocklist(till, error))
		return false;
	if (!repayment_check(till, &entry->transfer, error))
		return false;
	if (caller->confirm != NULL && !caller->confirm(&request->wanted, caller->context, error))
		return false;
	return look_again(error);
}

bool
till_sell(struct till *till, struct journal_entry *sale, struct failure *error)
{
	struct request request = { .wanted = sale->transfer };

	for (int round = 0; round < ROUNDS_MAX; round++) {
		if (try_once(till, &request, sale, error))
			return true;
		if (error->code != T104_ERR_NOT_RECORDED)
			break;
	}
	if (error->code == T104_ERR_OUTCOME_UNKNOWN && sale->transfer.id[0] != '\0' &&
	    sale->state == ENTRY_OPEN)
		error->hint = "Repeat the sale under the same id, with the same card.";
	return false;
}
