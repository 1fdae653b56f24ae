/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/history.h"

#include "money/till/repayment.h"
#include "money/till/steps.h"

#include <string.h>

static bool
refuse_id(const struct journal_entry *owner, const char *difference, struct failure *error)
{
	return failure_set(error, T104_ERR_ID_IN_USE, "%s on card %s is %s; no money moved now",
	    description_of(owner).text, owner->serial, difference);
}

bool
history_refuse_card(const struct journal_entry *owner, struct failure *error)
{
	(void)refuse_id(owner, "for that card alone", error);
	error->hint = owner->state == ENTRY_OPEN ?
	    "That sale is still open, and may have been paid. Do not ring it up anew: repeat it with its own card." :
	    "If you mean that sale, tap its own card. A new sale needs a new id.";
	return false;
}

static bool
may_have_moved(const struct journal_entry *entry)
{
	return entry->number != 0 && entry->state != ENTRY_NOT_MOVED &&
	    entry->state != ENTRY_REFUSED;
}

static bool
refuse_refund(
    const struct journal_entry *original, const char *why, const char *hint, struct failure *error)
{
	return failure_set_hinted(
	    error, T104_ERR_NOT_REFUNDABLE, hint, "%s %s", description_of(original).text, why);
}

static bool
check_original(const struct till *till, const struct journal_entry *original, const char *id,
    struct failure *error)
{
	const struct t104_transfer *const sale = &original->transfer;

	if (original->number == 0 ||
	    (sale->kind != T104_PAY && (sale->kind != T104_LOAD || sale->wallet != T104_PURSE)))
		return failure_set(error, T104_ERR_NO_SUCH_SALE,
		    "this journal has no sale with the id \"%s\" that can be given back", id);
	if (sale->wallet != till_wallet_kind(till))
		return refuse_refund(original, "was made in the card's other wallet",
		    "Give the same keys as then.", error);
	if (sale->till != till->files->keys.till)
		return refuse_refund(original, "was made with another key",
		    "Give it back where it was made.", error);
	if (original->state == ENTRY_UNKNOWN)
		return refuse_refund(original, "may never have been made",
		    "If you decide that it was, give it back with a load.", error);
	if (!may_have_moved(original))
		return refuse_refund(original,
		    "did not go through, so there is nothing to give back", "Check the id.", error);
	return true;
}

/* A sale is refunded once, whole or in part. A second part could not be told from a repeat. */
static bool
complete_refund(struct t104_transfer *wanted, const struct history *history, struct failure *error)
{
	const struct t104_transfer *const sale = &history->original.transfer;

	wanted->kind = sale->kind == T104_LOAD ? T104_LOAD_REFUND : T104_REFUND;
	wanted->original = sale->receipt;
	if (wanted->amount == 0)
		wanted->amount = sale->amount;
	if (wanted->amount > sale->amount)
		return refuse_refund(&history->original, "is smaller than this refund",
		    "Leave the amount out to give all of it back.", error);
	if (may_have_moved(&history->refund) && history->refund.transfer.amount != wanted->amount)
		return refuse_refund(&history->refund,
		    "came first, and a sale is refunded only once",
		    "The desk can make up a difference with a load or a cash-out.", error);
	return true;
}

static bool
check_repeat(struct till *till, const struct t104_transfer *wanted, const struct history *history,
    struct failure *error)
{
	const struct t104_transfer *const sale = &history->original.transfer;

	if (history->original.number == 0)
		return true;
	/* A cash-out of the whole balance names no amount. */
	if (sale->kind != wanted->kind || (wanted->amount != 0 && sale->amount != wanted->amount))
		return refuse_id(&history->original, "not this sale", error);
	/* Tills that share a journal may each count their sales from 1. */
	if (sale->kind == T104_PAY && history->original.state == ENTRY_DONE &&
	    till_wallet_kind(till) == T104_PURSE && sale->till != till->files->keys.till)
		return refuse_id(&history->original, "another till's", error);
	if (may_have_moved(&history->refund))
		return refuse_id(&history->original,
		    history->refund.state == ENTRY_DONE ? "refunded" : "being refunded", error);
	if (repayment_is_known(till, &history->original))
		return refuse_id(&history->original, "given back by the desk", error);
	return true;
}

struct recall {
	const struct till *till;
	const struct t104_transfer *wanted;
	struct history *history;
};

/* A journal that was restored from a backup knows its later sales only by their kept receipts. */
static void
recall_receipt(const struct journal_entry *kept, void *context)
{
	const struct recall *const recall = context;
	const struct till *const till = recall->till;
	const struct t104_receipt *const receipt = &kept->seen;
	struct journal_entry *const entry = t104_kind_refunds(receipt->kind) ?
	    &recall->history->refund :
	    &recall->history->original;
	const bool on_this_card =
	    till->wallet != NULL && strcmp(kept->serial, till_serial(till)) == 0;

	if (kept->state != ENTRY_SEEN || receipt->till != till->files->keys.till ||
	    may_have_moved(entry))
		return;
	/* A new sale may share its id with one that an earlier journal had on another card. */
	if (!on_this_card &&
	    (entry == &recall->history->refund || !t104_kind_refunds(recall->wanted->kind)))
		return;
	*entry = *kept;
	entry->state = ENTRY_DONE;
	entry->transfer.kind = receipt->kind;
	entry->transfer.amount = receipt->amount;
	entry->transfer.seconds = receipt->seconds;
	entry->transfer.receipt = *receipt;
	memcpy(entry->transfer.id, recall->wanted->id, T104_ID_SIZE);
}

static bool
look_up(struct till *till, const struct t104_transfer *wanted, struct history *history,
    struct failure *error)
{
	struct recall recall = { till, wanted, history };
	uint8_t sale[T104_SALE_LEN];

	if (!journal_find_sale(&till->journal, wanted->id, false, &history->original, error))
		return false;
	if (!journal_find_sale(&till->journal, wanted->id, true, &history->refund, error))
		return false;
	if (till_wallet_kind(till) != T104_PURSE)
		return true;
	if (!check_result(t104_sale_of(wanted->id, sale) ? T104_OK : T104_ERR_MEMORY, error))
		return false;
	return journal_visit_sale(&till->journal, sale, recall_receipt, &recall, error);
}

bool
history_read(
    struct till *till, struct t104_transfer *wanted, struct history *history, struct failure *error)
{
	const bool refund = t104_kind_refunds(wanted->kind);

	*history = (struct history){ 0 };
	if (!till_look(till, error))
		return false;
	if (wanted->id[0] == '\0' || !till_has_journal(till))
		return true;
	if (!look_up(till, wanted, history, error))
		return false;
	history->attempt = refund ? history->refund : history->original;
	if (!refund)
		return check_repeat(till, wanted, history, error);
	if (!check_original(till, &history->original, wanted->id, error))
		return false;
	return complete_refund(wanted, history, error);
}
