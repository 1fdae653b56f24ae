/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/history.h"

#include "money/till/purpose.h"
#include "money/till/receipts.h"
#include "money/till/steps.h"

#include <string.h>

enum sale_state
state_of_entry(const struct journal_entry *entry)
{
	static const enum sale_state states[ENTRY_STATE_COUNT] = { [ENTRY_OPEN] = SALE_OPEN,
		[ENTRY_DONE] = SALE_TOLD,
		[ENTRY_NOT_MOVED] = SALE_NOT_MOVED,
		[ENTRY_REFUSED] = SALE_REFUSED,
		[ENTRY_UNKNOWN] = SALE_UNKNOWN };

	if (entry->serial[0] == '\0')
		return SALE_NONE;
	return entry_is_untold(entry) ? SALE_UNTOLD : states[entry->state];
}

static bool
refuse_id(const struct journal_entry *owner, const char *difference, struct failure *error)
{
	return failure_set(error, T104_ERR_ID_IN_USE, "%s on card %s is %s; no money moved now",
	    description_of(owner).text, owner->serial, difference);
}

static bool
refuse_refund(
    const struct journal_entry *original, const char *why, const char *hint, struct failure *error)
{
	return failure_set_hinted(
	    error, T104_ERR_NOT_REFUNDABLE, hint, "%s %s", description_of(original).text, why);
}

static bool
refuse_missing(const char *id, struct failure *error)
{
	return failure_set(error, T104_ERR_NO_SUCH_SALE,
	    "this journal has no sale with the id \"%s\" that can be given back", id);
}

bool
history_refuse(
    const struct history *history, enum sale_step end, const char *id, struct failure *error)
{
	const struct journal_entry *const original = &history->original;

	switch (end) {
	case END_REFUSED_BEFORE:
		return failure_set_hinted(error, wallet_error_named(original->reason),
		    "To try again, give it a new id.",
		    "this sale was refused before (%s); no money moved", original->reason);
	case END_OTHER_CARD:
		(void)refuse_id(original, "for that card alone", error);
		error->hint = original->state == ENTRY_OPEN ?
		    "That sale is still open, and may have been paid. Do not ring it up anew: repeat it with its own card." :
		    "If you mean that sale, tap its own card. A new sale needs a new id.";
		return false;
	case END_REFUNDED:
		return refuse_id(original,
		    history->refund.state == ENTRY_DONE ? "refunded" : "being refunded", error);
	case END_REPAID:
		return refuse_id(original, "given back by the desk", error);
	case END_NO_ORIGINAL:
		return refuse_missing(id, error);
	case END_ORIGINAL_UNKNOWN:
		return refuse_refund(original, "may never have been made",
		    "If you decide that it was, give it back with a load.", error);
	case END_ORIGINAL_NOT_MOVED:
		return refuse_refund(original,
		    "did not go through, so there is nothing to give back", "Check the id.", error);
	default:
		*error = history->misfit;
		return false;
	}
}

/* A sale is refunded once, whole or in part. A second part could not be told from a repeat. */
static bool
fit_refund(const struct till *till, struct t104_transfer *wanted, const struct history *history,
    struct failure *error)
{
	const struct journal_entry *const original = &history->original;
	const struct t104_transfer *const sale = &original->transfer;

	if (sale->kind != T104_PAY && (sale->kind != T104_LOAD || sale->wallet != T104_PURSE))
		return refuse_missing(wanted->id, error);
	if (sale->wallet != till_wallet_kind(till))
		return refuse_refund(original, "was made in the card's other wallet",
		    "Give the same keys as then.", error);
	if (sale->till != till->files->keys.till)
		return refuse_refund(original, "was made with another key",
		    "Give it back where it was made.", error);
	wanted->kind = sale->kind == T104_LOAD ? T104_LOAD_REFUND : T104_REFUND;
	wanted->original = sale->receipt;
	if (wanted->amount == 0)
		wanted->amount = sale->amount;
	if (wanted->amount > sale->amount)
		return refuse_refund(original, "is smaller than this refund",
		    "Leave the amount out to give all of it back.", error);
	if (sale_may_have_moved(history->summary.refund) &&
	    history->refund.transfer.amount != wanted->amount)
		return refuse_refund(&history->refund,
		    "came first, and a sale is refunded only once",
		    "The desk can make up a difference with a load or a cash-out.", error);
	return true;
}

static bool
fit_repeat(const struct till *till, const struct t104_transfer *wanted,
    const struct journal_entry *original, struct failure *error)
{
	const struct t104_transfer *const sale = &original->transfer;

	/* A cash-out of the whole balance names no amount. */
	if (sale->kind != wanted->kind || (wanted->amount != 0 && sale->amount != wanted->amount))
		return refuse_id(original, "not this sale", error);
	/* Tills that share a journal may each count their sales from 1. */
	if (sale->kind == T104_PAY && original->state == ENTRY_DONE &&
	    till_wallet_kind(till) == T104_PURSE && sale->till != till->files->keys.till)
		return refuse_id(original, "another till's", error);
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
	    sale_may_have_moved(state_of_entry(entry)))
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

/* A desk gives a purpose its one spelling, unless an earlier release has stored it as typed. */
static bool
spell_id(struct till *till, struct t104_transfer *wanted, struct failure *error)
{
	const struct purpose purpose = purpose_of(wanted->id);
	struct journal_entry as_typed = { 0 };

	if (purpose.kind == PURPOSE_CASH || t104_kind_spends(wanted->kind) ||
	    t104_check_desk(files_keys(till->files)) != T104_OK)
		return true;
	if (till_has_journal(till) &&
	    !journal_find_sale(&till->journal, wanted->id, false, &as_typed, error))
		return false;
	if (as_typed.number == 0)
		purpose_spell(&purpose, wanted->id);
	return true;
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
	if (!t104_sale_of(wanted->id, sale))
		return failure_set_code(error, T104_ERR_MEMORY);
	return journal_visit_sale(&till->journal, sale, recall_receipt, &recall, error);
}

static void
summarize(struct till *till, struct t104_transfer *wanted, struct history *history)
{
	struct sale_history *const summary = &history->summary;
	const struct journal_entry *const original = &history->original;

	summary->original = state_of_entry(original);
	summary->refund = state_of_entry(&history->refund);
	if (summary->original == SALE_NONE)
		return;
	summary->misfit = t104_kind_refunds(wanted->kind) ?
	    !fit_refund(till, wanted, history, &history->misfit) :
	    !fit_repeat(till, wanted, original, &history->misfit);
	summary->other_card =
	    till->wallet != NULL && strcmp(till_serial(till), original->serial) != 0;
	summary->repaid = receipts_show_repayment(till, original);
}

bool
history_read(
    struct till *till, struct t104_transfer *wanted, struct history *history, struct failure *error)
{
	*history = (struct history){ 0 };
	if (!till_look(till, error))
		return false;
	if (!spell_id(till, wanted, error))
		return false;
	if (wanted->id[0] != '\0' && till_has_journal(till) && till->caller.remember == NULL) {
		if (!look_up(till, wanted, history, error))
			return false;
		summarize(till, wanted, history);
	} else if (t104_kind_refunds(wanted->kind)) {
		/* Only the card can know the original, and it refuses a refund that has none. */
		history->summary.original = SALE_TOLD;
	}
	return true;
}
