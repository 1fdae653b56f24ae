/* One load, payment, refund or reset, from the card's tap to the result, made at most once. */
#include "till/steps.h"

#include <string.h>

/* Each round is lost only to another process that has made its own sale. */
enum { ROUNDS_MAX = 1000 };

/* What the journal has under the sale's id. An entry that is not there has the number 0. */
struct history {
	struct journal_entry original; /* the load or payment */
	struct journal_entry refund;   /* the latest try at giving it back */
	struct journal_entry attempt;  /* whichever of the two is asked for now */
};

static bool
refuse_id(const struct journal_entry *owner, const char *difference, struct failure *error)
{
	return failure_set(error, T104_ERR_ID_IN_USE, "%s on card %s is %s; no money moved now",
	    description_of(owner).text, owner->serial, difference);
}

static bool
refuse_card(const struct journal_entry *owner, struct failure *error)
{
	return refuse_id(owner, "for that card alone", error);
}

static bool
check_refundable(const struct till *till, const struct journal_entry *payment, const char *id,
    struct failure *error)
{
	if (payment->number == 0 || payment->transfer.kind != T104_PAY)
		return failure_set(error, T104_ERR_NO_SUCH_SALE,
		    "this journal has no payment with the id \"%s\"", id);
	if (payment->transfer.wallet != till_wallet(till))
		return failure_set(error, T104_ERR_NOT_REFUNDABLE,
			   "\"%s\" was paid from the card's other wallet", id) ||
		    failure_hint(error, "Give the same keys as then.");
	if (payment->transfer.till != till->keys.till)
		return failure_set(error, T104_ERR_NOT_REFUNDABLE, "\"%s\" was paid at till %d", id,
			   payment->transfer.till) ||
		    failure_hint(error, "Give it back at that till.");
	if (payment->state == ENTRY_UNKNOWN)
		return failure_set(error, T104_ERR_NOT_REFUNDABLE,
			   "nobody can tell whether \"%s\" was paid", id) ||
		    failure_hint(error, "If you decide that it was, give it back with a load.");
	if (payment->state != ENTRY_DONE && payment->state != ENTRY_OPEN)
		return failure_set(error, T104_ERR_NOT_REFUNDABLE,
			   "\"%s\" was never paid, so there is nothing to give back", id) ||
		    failure_hint(error, "Check the id.");
	return true;
}

static bool
may_have_moved(const struct journal_entry *entry)
{
	return entry->number != 0 && entry->state != ENTRY_NOT_MOVED &&
	    entry->state != ENTRY_REFUSED;
}

/* Looks the id up, and gives a refund the amount of its payment. */
static bool
read_history(
    struct till *till, struct t104_transfer *wanted, struct history *history, struct failure *error)
{
	const struct t104_transfer *const original = &history->original.transfer;
	const bool refund = wanted->kind == T104_REFUND;

	*history = (struct history){ 0 };
	if (!till_look(till, error))
		return false;
	if (wanted->id[0] == '\0' || !till_has_journal(till))
		return true;
	if (!journal_find_sale(&till->journal, wanted->id, false, &history->original, error) ||
	    !journal_find_sale(&till->journal, wanted->id, true, &history->refund, error))
		return false;
	history->attempt = refund ? history->refund : history->original;
	if (refund) {
		wanted->amount = original->amount;
		return check_refundable(till, &history->original, wanted->id, error);
	}
	if (history->original.number != 0 &&
	    (original->kind != wanted->kind || original->amount != wanted->amount))
		return refuse_id(&history->original, "not this sale", error);
	if (may_have_moved(&history->refund))
		return refuse_id(&history->original,
		    history->refund.state == ENTRY_DONE ? "refunded" : "being refunded", error);
	return true;
}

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
	return attempt->state != ENTRY_REFUSED || attempt->transfer.kind != T104_REFUND;
}

static bool
is_open(const struct journal_entry *entry)
{
	return entry->number != 0 && entry->state == ENTRY_OPEN;
}

static bool
repeat_result(const struct till *till, struct journal_entry *entry,
    const struct journal_entry *first, struct failure *error)
{
	const struct till_caller *const caller = &till->caller;

	if (till->card != NULL ? strcmp(till_serial(till), first->serial) != 0 :
				 caller->means_other_card(first->serial, caller->context))
		return refuse_card(first, error);
	*entry = *first;
	entry->transfer.repeated = true;
	if (first->state == ENTRY_UNKNOWN)
		return succeeds(T104_ERR_OUTCOME_UNKNOWN, error);
	if (first->state == ENTRY_REFUSED)
		return failure_set(error, t104_error_named(first->reason),
			   "this sale was refused before (%s); no money moved", first->reason) ||
		    failure_hint(error, "To try again, give it a new id.");
	return true;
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
	return succeeds(T104_ERR_OUTCOME_UNKNOWN, error);
}

/* Finds the sale's own card, and settles it. */
static bool
prepare_card(struct till *till, struct journal_entry *entry, const struct history *history,
    struct failure *error)
{
	const struct journal_entry *const attempt = &history->attempt;

	if (till->card == NULL)
		till->card = till->caller.find_card(
		    is_open(attempt) ? attempt->serial : NULL, till->caller.context, error);
	if (till->card == NULL)
		return give_up(till, entry, attempt, error);
	if (history->original.number != 0 &&
	    strcmp(till_serial(till), history->original.serial) != 0)
		return refuse_card(&history->original, error);
	return till_settle_card(till, till->card, error) || give_up(till, entry, attempt, error);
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
	    (!is_open(&now) || succeeds(T104_ERR_OTHER_KEYS, error)))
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
			return true;
		if (entry_has_balance(entry))
			error->code = T104_ERR_NOT_APPLIED;
	}
	if (error->code != T104_ERR_NOT_APPLIED && !t104_error_declines(error->code))
		return false;
	return failure_set(error, error->code, "%s; no money moved, and the balance is %s",
	    t104_strerror(error->code), amount_of(transfer->wallet, transfer->after.balance).text);
}

/* Fails with T104_ERR_NOT_RECORDED if what the journal said has changed meanwhile. */
static bool
try_once(struct till *till, struct journal_entry *entry, struct failure *error)
{
	struct history history;

	if (!read_history(till, &entry->transfer, &history, error))
		return false;
	if (has_result(&history.attempt))
		return repeat_result(till, entry, &history.attempt, error);
	if (!prepare_card(till, entry, &history, error))
		return false;
	if (is_open(&history.original) || is_open(&history.attempt))
		return check_settled(till, entry, &history, error) &&
		    succeeds(T104_ERR_NOT_RECORDED, error);
	return till_check_blocklist(till, error) &&
	    (till_transfer(till, entry, error) || conclude_failed(till, entry, error));
}

bool
till_sell(struct till *till, struct journal_entry *sale, struct failure *error)
{
	for (int round = 0; round < ROUNDS_MAX; round++) {
		if (try_once(till, sale, error))
			return true;
		if (error->code != T104_ERR_NOT_RECORDED)
			break;
	}
	return false;
}
