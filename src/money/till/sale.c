/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One movement of money, from the card's tap to the result. next-step.c decides, and this acts. */
#include "money/till/admit.h"
#include "money/till/history.h"
#include "money/till/steps.h"

#include <string.h>

/* A step is taken again only if another process has come between with a sale of its own. */
enum { STEPS_MAX = 1000 };

struct sale {
	struct till *till;
	enum sale_request request;
	struct t104_transfer wanted;
	struct history history;
	enum sale_answer answer;
	bool sent;                   /* by this call, so that the entry is its own try */
	struct journal_entry *entry; /* the caller's */
	struct failure *error;
};

/* Gives the latest try at what is asked for. */
static struct journal_entry *
attempt_of(struct sale *sale)
{
	if (sale->sent)
		return sale->entry;
	return sale->request == REQUEST_REFUND ? &sale->history.refund : &sale->history.original;
}

/* If the journal cannot be read, what it last said stands. */
static void
update_history(struct sale *sale)
{
	struct sale_history *const summary = &sale->history.summary;
	struct history history;

	if (sale->sent) {
		*(sale->request == REQUEST_REFUND ? &summary->refund : &summary->original) =
		    state_of_entry(sale->entry);
	} else if (sale->answer != ANSWER_FAILED) {
		*sale->entry = (struct journal_entry){ .transfer = sale->wanted };
		if (history_read(sale->till, &sale->entry->transfer, &history, sale->error))
			sale->history = history;
		else
			sale->answer = ANSWER_FAILED;
	}
}

static enum sale_answer
ask_which_card(struct sale *sale)
{
	const struct till_caller *const caller = &sale->till->caller;

	if (sale->till->wallet == NULL &&
	    caller->means_other_card(attempt_of(sale)->serial, caller->context))
		return ANSWER_OTHER_CARD;
	return ANSWER_OWN_CARD;
}

static enum sale_answer
take_card(struct sale *sale)
{
	struct till *const till = sale->till;
	const struct journal_entry *const original = &sale->history.original;
	const struct journal_entry *const attempt = attempt_of(sale);
	const bool cut_off = state_of_entry(attempt) == SALE_OPEN;
	struct journal_entry settled = cut_off ? *attempt : *original;

	if (till->wallet == NULL)
		till->wallet = till->caller.find_card(
		    cut_off ? attempt->serial : NULL, till->caller.context, sale->error);
	if (till->wallet == NULL)
		return ANSWER_FAILED;
	if (original->number != 0 && strcmp(till_serial(till), original->serial) != 0)
		return ANSWER_OTHER_CARD;
	if (!till_settle_card(till, attempt->number, sale->error))
		return ANSWER_FAILED;
	if (state_of_entry(&settled) != SALE_OPEN)
		return ANSWER_TAKEN;
	if (!journal_get(&till->journal, settled.number, &settled, sale->error))
		return ANSWER_FAILED;
	if (settled.number == 0 || settled.state != ENTRY_OPEN)
		return ANSWER_TAKEN;
	(void)failure_set_code(sale->error, T104_ERR_OTHER_KEYS);
	return ANSWER_FAILED;
}

static enum sale_answer
admit(struct sale *sale)
{
	const struct till_caller *const caller = &sale->till->caller;

	if (!admit_transfer(sale->till, &sale->entry->transfer, sale->error))
		return ANSWER_FAILED;
	sale->wanted = sale->entry->transfer;
	if (caller->confirm != NULL &&
	    !caller->confirm(&sale->wanted, caller->context, sale->error))
		return ANSWER_FAILED;
	return ANSWER_ADMITTED;
}

/* Another process may have left an entry open on this card while a person was being asked. */
static enum sale_answer
send_transfer(struct sale *sale)
{
	enum send_result result;

	if (!till_settle_card(sale->till, 0, sale->error))
		return ANSWER_FAILED;
	if ((result = till_send(sale->till, sale->entry, sale->error)) == SEND_PUT_OFF)
		return ANSWER_ADMITTED;
	sale->sent = true;
	return result == SEND_MADE ? ANSWER_SENT : ANSWER_FAILED;
}

static enum sale_answer
await_card(struct sale *sale)
{
	till_await_second_tap(sale->till, sale->entry);
	sale->entry->cut_off = true;
	(void)failure_set_code(sale->error,
	    entry_has_balance(sale->entry) ? T104_ERR_NOT_APPLIED : T104_ERR_OUTCOME_UNKNOWN);
	return ANSWER_AWAITED;
}

/* Rule 7. The cashier hears that it is done only once the journal says that they have heard. */
static enum sale_answer
tell(struct sale *sale)
{
	struct journal_entry told = *attempt_of(sale);

	memcpy(told.reason, HANDED_OVER, sizeof(HANDED_OVER));
	if (till_has_journal(sale->till) &&
	    !journal_conclude(&sale->till->journal, &told, sale->error))
		return ANSWER_FAILED;
	*attempt_of(sale) = told;
	return sale->answer;
}

static bool
end_not_moved(const struct t104_transfer *transfer, struct failure *error)
{
	if (error->code != T104_ERR_NOT_APPLIED && !wallet_error_declines(error->code))
		return false;
	return failure_set(error, error->code, "%s; no money moved, and the balance is %s",
	    wallet_strerror(error->code),
	    amount_of(transfer->wallet, transfer->after.balance).text);
}

static bool
end_unknown(const struct sale *sale)
{
	if (sale->answer == ANSWER_FAILED)
		till_warn(sale->till, "%s", sale->error->message);
	(void)failure_set_code(sale->error, T104_ERR_OUTCOME_UNKNOWN);
	if (sale->entry->transfer.id[0] != '\0' && sale->entry->state != ENTRY_UNKNOWN)
		sale->error->hint = "Repeat the sale under the same id, with the same card.";
	return false;
}

static bool
end_sale(struct sale *sale, enum sale_step end)
{
	if (!sale->sent && (end == END_DONE || end == END_UNKNOWN || end == END_REFUSED_BEFORE)) {
		*sale->entry = *attempt_of(sale);
		sale->entry->transfer.repeated = sale->answer != ANSWER_FAILED;
	}
	switch (end) {
	case END_DONE:
		return true;
	case END_NOT_MOVED:
		return end_not_moved(&sale->entry->transfer, sale->error);
	case END_UNKNOWN:
		return end_unknown(sale);
	case END_FAILED:
		return false;
	default:
		return history_refuse(&sale->history, end, sale->entry->transfer.id, sale->error);
	}
}

bool
till_sell(struct till *till, struct journal_entry *entry, struct failure *error)
{
	static enum sale_answer (*const steps[END_DONE])(struct sale * sale) = {
		[STEP_ASK_WHICH_CARD] = ask_which_card,
		[STEP_TAKE_CARD] = take_card,
		[STEP_ADMIT] = admit,
		[STEP_SEND] = send_transfer,
		[STEP_AWAIT_CARD] = await_card,
		[STEP_TELL] = tell,
	};
	struct sale sale = { till,
		t104_kind_refunds(entry->transfer.kind) ? REQUEST_REFUND : REQUEST_SALE,
		.entry = entry, .error = error };

	if (entry->transfer.id[0] == '\0' && till_is_station(till) &&
	    !till_choose_id(till, entry, error))
		return false;
	sale.wanted = entry->transfer;
	for (int count = 1;; count++) {
		enum sale_step step;

		update_history(&sale);
		step = sale_next_step(sale.request, &sale.history.summary, sale.answer);
		if (step >= END_DONE)
			return end_sale(&sale, step);
		if (count < STEPS_MAX || sale.sent) {
			sale.answer = steps[step](&sale);
		} else {
			(void)failure_set_code(error, T104_ERR_NOT_RECORDED);
			sale.answer = ANSWER_FAILED;
		}
	}
}
