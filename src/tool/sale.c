#include "tool/sale.h"

#include "common/text.h"

#include <string.h>

/* Each round is lost only to another process that has made its own sale. */
enum { ROUNDS_MAX = 1000, DESCRIPTION_MAX = 512 };

/* What the journal has under the sale's id. An entry that is not there has the number 0. */
struct history {
	struct journal_entry original; /* the load or payment */
	struct journal_entry attempt;  /* the same, or for a refund the latest try at that */
};

static enum outcome
refuse_id(struct cli *cli, const struct journal_entry *owner, const char *difference)
{
	char description[DESCRIPTION_MAX];
	struct writer out = writer_over(description, sizeof(description));

	entry_describe(&out, owner);
	return cli_fail(cli, REFUSED, "id-in-use", "Give each sale an id of its own.",
	    "%s on card %s is %s; no money moved now", description, owner->serial, difference);
}

static enum outcome
check_refundable(const struct till *till, const struct journal_entry *payment, const char *id)
{
	struct cli *const cli = till->cli;

	if (payment->number == 0 || payment->transfer.kind != T104_PAY)
		return cli_fail(cli, REFUSED, "no-such-sale", "See: t104-tool journal list",
		    "this journal has no payment with the id \"%s\"", id);
	if (payment->transfer.wallet != till_wallet(till))
		return cli_fail(cli, REFUSED, "not-refundable", "Give the same keys as then.",
		    "\"%s\" was paid from the card's other wallet", id);
	if (payment->transfer.till != till->keys.till)
		return cli_fail(cli, REFUSED, "not-refundable", "Give it back at that till.",
		    "\"%s\" was paid at till %d", id, payment->transfer.till);
	if (payment->state == ENTRY_UNKNOWN)
		return cli_fail(cli, REFUSED, "not-refundable",
		    "If you decide that it was, give it back with a load.",
		    "nobody can tell whether \"%s\" was paid", id);
	if (payment->state != ENTRY_DONE && payment->state != ENTRY_OPEN)
		return cli_fail(cli, REFUSED, "not-refundable", NULL,
		    "\"%s\" was never paid, so there is nothing to give back", id);
	return DONE;
}

/* Also gives a refund the amount of its payment. */
static enum outcome
read_history(struct till *till, struct t104_transfer *wanted, struct history *history)
{
	const struct t104_transfer *const original = &history->original.transfer;
	const bool refund = wanted->kind == T104_REFUND;
	const enum outcome outcome = till_look(till);
	struct failure error;

	*history = (struct history){ 0 };
	if (outcome != DONE || wanted->id[0] == '\0')
		return outcome;
	if (!journal_find_sale(&till->journal, wanted->id, false, &history->original, &error))
		return till_fail(till, &error);
	if (!journal_find_sale(&till->journal, wanted->id, refund, &history->attempt, &error))
		return till_fail(till, &error);
	if (refund) {
		wanted->amount = original->amount;
		return check_refundable(till, &history->original, wanted->id);
	}
	if (history->original.number != 0 &&
	    (original->kind != wanted->kind || original->amount != wanted->amount))
		return refuse_id(till->cli, &history->original, "not this sale");
	return DONE;
}

/* An attempt that never reached the card is no result. Nor is a refused refund: it has no other id.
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

static enum outcome
refuse_card(struct cli *cli, const struct journal_entry *original)
{
	return refuse_id(cli, original, "for that card alone");
}

/* Looks once for the entry's card, and keeps it if it is there. True if only others are. */
static bool
only_other_cards(struct cli *cli, const struct journal_entry *entry)
{
	bool others = false;

	if (cli->card != NULL)
		return strcmp(serial_of(cli), entry->serial) != 0;
	while (cli_next_card(cli)) {
		if (strcmp(serial_of(cli), entry->serial) == 0)
			return false;
		others = true;
	}
	cli_forget_cards(cli);
	/* With --new-tap, the cards that lie there are not meant. */
	return others && cli->values[OPTION_NEW_TAP] == NULL;
}

static bool
names_other_card(const struct cli *cli, const struct journal_entry *entry)
{
	uint8_t serial[T104_SERIAL_LEN / 2];

	return cli->serial.len > 0 &&
	    text_to_exact_bytes(text_of(entry->serial), serial, sizeof(serial)) &&
	    !cursor_equals(cursor_over(serial, sizeof(serial)), cli->serial.value, cli->serial.len);
}

static enum outcome
report_unknown(struct cli *cli, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	const char *hint =
	    "Do not repeat it. To find out, tap the card and run: t104-tool journal settle";

	if (entry->state == ENTRY_OPEN && transfer->id[0] != '\0')
		hint =
		    "To finish it, tap the same card and run this command again, with the same id.";
	else if (entry->state == ENTRY_UNKNOWN)
		hint = "The card can no longer tell. Compare its balance with the one before.";
	else if (entry->number == 0)
		hint =
		    "Do not repeat it. Tap the card, and compare its balance with the one before.";
	cli_set(cli, "serial", json_string(entry->serial));
	put_amount(cli->result, "balance_before", transfer->before.balance);
	if (!cli->json)
		cli_note("The balance before was %s.",
		    amount_of(transfer->wallet, transfer->before.balance).text);
	return cli_fail(cli, UNKNOWN, t104_error_name(T104_ERR_OUTCOME_UNKNOWN), hint, "%s",
	    t104_strerror(T104_ERR_OUTCOME_UNKNOWN));
}

/* The customer may have left, so this does not wait for the card. */
static enum outcome
repeat_result(struct cli *cli, struct journal_entry *entry, const struct journal_entry *first)
{
	if (names_other_card(cli, first))
		return refuse_card(cli, first);
	if (cli_open(cli) != DONE)
		json_decref(cli_take_error(cli));
	else if (only_other_cards(cli, first))
		return refuse_card(cli, first);
	*entry = *first;
	entry->transfer.repeated = true;
	cli_set(cli, "serial", json_string(first->serial));
	cli_set(cli, "repeated", json_true());
	if (first->state == ENTRY_UNKNOWN)
		return report_unknown(cli, first);
	if (first->state == ENTRY_REFUSED)
		return cli_fail(cli, REFUSED, first->reason, "To try again, give it a new id.",
		    "this sale was refused before (%s); no money moved", first->reason);
	return DONE;
}

static enum outcome
find_card(struct cli *cli, const struct history *history)
{
	enum outcome outcome = cli_open(cli);

	if (outcome != DONE || cli->card != NULL)
		return outcome;
	/* A card that was cut off may lie there still, and needs no new tap. */
	if (is_open(&history->attempt))
		(void)only_other_cards(cli, &history->attempt);
	if (cli->card != NULL)
		cli_set(cli, "serial", json_string(serial_of(cli)));
	else
		outcome = connect_card(cli);
	return outcome;
}

/* While an attempt is open, any status but 4 would say that no money moved, which nobody knows. */
static enum outcome
give_up(struct cli *cli, const struct journal_entry *attempt, enum outcome outcome)
{
	json_t *cause;

	if (!is_open(attempt))
		return outcome;
	cause = cli_take_error(cli);
	cli_warn(cli, "%s", cli_text_of(cause, "message"));
	json_decref(cause);
	return report_unknown(cli, attempt);
}

/* After DONE, the sale's own card is connected and has no open entry. */
static enum outcome
prepare_card(struct till *till, const struct history *history)
{
	struct cli *const cli = till->cli;
	enum outcome outcome = find_card(cli, history);

	if (outcome != DONE)
		return give_up(cli, &history->attempt, outcome);
	if (history->original.number != 0 && strcmp(serial_of(cli), history->original.serial) != 0)
		return refuse_card(cli, &history->original);
	outcome = till_settle_card(till);
	return outcome != DONE ? give_up(cli, &history->attempt, outcome) : DONE;
}

static enum outcome
report_result(struct cli *cli, const struct journal_entry *entry, enum t104_error error)
{
	const struct t104_transfer *const transfer = &entry->transfer;

	if (error == T104_ERR_OUTCOME_UNKNOWN)
		return report_unknown(cli, entry);
	if (error != T104_ERR_NOT_APPLIED && !t104_error_declines(error))
		return report(cli, error);
	put_amount(cli->result, "balance", transfer->after.balance);
	return cli_fail(cli, REFUSED, t104_error_name(error), NULL,
	    "%s; no money moved, and the balance is %s", t104_strerror(error),
	    amount_of(transfer->wallet, transfer->after.balance).text);
}

static enum outcome
finish_transfer(struct till *till, struct journal_entry *entry, enum t104_error error)
{
	if (error == T104_ERR_OUTCOME_UNKNOWN) {
		put_amount(till->cli->result, "balance_before", entry->transfer.before.balance);
		till_await_second_tap(till, entry);
		if (entry->state == ENTRY_DONE)
			error = T104_OK;
		else if (entry_has_balance(entry))
			error = T104_ERR_NOT_APPLIED;
	}
	return report_result(till->cli, entry, error);
}

/* These keys may not be the ones that can settle it. */
static enum outcome
check_settled(struct till *till, const struct history *history, bool *again)
{
	const struct journal_entry *const was_open =
	    is_open(&history->attempt) ? &history->attempt : &history->original;
	struct journal_entry now;
	struct failure error;

	*again = false;
	if (!journal_get(&till->journal, was_open->number, &now, &error))
		return give_up(till->cli, &history->attempt, till_fail(till, &error));
	if (is_open(&now))
		return give_up(
		    till->cli, &history->attempt, report(till->cli, T104_ERR_OTHER_KEYS));
	*again = true;
	return DONE;
}

/* Sets *again if what the journal said has changed meanwhile. */
static enum outcome
try_once(struct till *till, struct journal_entry *entry, bool *again)
{
	struct history history;
	enum t104_error error = T104_OK;
	enum outcome outcome;

	*again = false;
	outcome = read_history(till, &entry->transfer, &history);
	if (outcome != DONE)
		return outcome;
	if (has_result(&history.attempt))
		return repeat_result(till->cli, entry, &history.attempt);
	outcome = prepare_card(till, &history);
	if (outcome != DONE)
		return outcome;
	*again = is_open(&history.original) || is_open(&history.attempt);
	if (*again)
		return check_settled(till, &history, again);
	outcome = till_check_blocklist(till);
	if (outcome != DONE)
		return outcome;
	outcome = till_transfer(till, entry, &error);
	if (outcome != DONE)
		return outcome;
	*again = error == T104_ERR_NOT_RECORDED;
	return *again ? DONE : finish_transfer(till, entry, error);
}

enum outcome
sale_make(struct till *till, struct journal_entry *entry)
{
	for (int round = 0; round < ROUNDS_MAX; round++) {
		bool again = false;
		const enum outcome outcome = try_once(till, entry, &again);

		if (!again)
			return outcome;
	}
	return report(till->cli, T104_ERR_NOT_RECORDED);
}
