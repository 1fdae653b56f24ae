/* Finding out what came of the journal's open entries, when their card is back. */
#include "tool/till.h"

enum { SECOND_TAP_SECONDS = 30, DESCRIPTION_MAX = 512 };

/* Another process may have had the card first, and its answer was the better informed. */
static void
adopt_stored_result(struct till *till, struct journal_entry *entry)
{
	struct failure ignored;
	struct journal_entry stored;

	if (!till_has_journal(till) ||
	    !journal_get(&till->journal, entry->number, &stored, &ignored))
		return;
	if (stored.number != 0 && stored.state != ENTRY_OPEN && stored.state != entry->state)
		*entry = stored;
}

/* Asks the present card. False if it told, but the journal could not take the answer. */
static bool
settle_entry(
    struct till *till, struct journal_entry *entry, enum t104_error *verdict, struct failure *error)
{
	bool stored = true;

	*verdict = t104_wallet_settle(till->cli->card, &entry->transfer);
	till_judge(entry, *verdict);
	if (till_has_journal(till) && entry->state != ENTRY_OPEN)
		stored = journal_settle(&till->journal, entry, error);
	adopt_stored_result(till, entry);
	return stored;
}

static void
tell_cashier(struct cli *cli, const struct journal_entry *entry)
{
	static const char *const verdicts[ENTRY_STATE_COUNT] = {
		[ENTRY_DONE] = "went through",
		[ENTRY_NOT_MOVED] = "did not go through",
		[ENTRY_REFUSED] = "was refused",
		[ENTRY_UNKNOWN] = "may or may not have gone through; the card can no longer tell",
	};
	char description[DESCRIPTION_MAX];
	struct writer out = writer_over(description, sizeof(description));

	entry_describe(&out, entry);
	cli_note("Settled: %s %s.", description, verdicts[entry->state]);
	cli_append(cli, "settled", entry_json(entry));
}

static enum outcome
leave_open(struct cli *cli, const struct journal_entry *entry, enum t104_error verdict)
{
	char description[DESCRIPTION_MAX];
	struct writer out = writer_over(description, sizeof(description));
	struct t104_wallet_state state;
	enum t104_error cause;

	entry_describe(&out, entry);
	if (verdict == T104_ERR_OTHER_KEYS) {
		cli_warn(cli, "%s is still open; %s", description, t104_strerror(verdict));
		return DONE;
	}
	cli_warn(cli, "%s is still open, and must be settled first", description);
	cause = t104_wallet_read_state(cli->card, &state);
	return report(cli, cause != T104_OK ? cause : T104_ERR_TRANSMIT);
}

static enum outcome
settle_and_tell(struct till *till, struct journal_entry *entry)
{
	struct failure error;
	enum t104_error verdict = T104_OK;
	const bool stored = settle_entry(till, entry, &verdict, &error);

	if (entry->state == ENTRY_OPEN)
		return leave_open(till->cli, entry, verdict);
	tell_cashier(till->cli, entry);
	return stored ? DONE : till_fail(till, &error);
}

static enum t104_error
give_keys(const struct till *till)
{
	return t104_use_keys(till->cli->card, keys_if_any(&till->keys));
}

enum outcome
till_settle_card(struct till *till)
{
	const char *const serial = serial_of(till->cli);
	struct journal_entry entry = { 0 };
	struct failure error;
	enum outcome outcome = report(till->cli, give_keys(till));

	while (outcome == DONE && till_has_journal(till)) {
		if (!journal_next_open(&till->journal, serial, entry.number, &entry, &error))
			return till_fail(till, &error);
		if (entry.number == 0)
			break;
		outcome = settle_and_tell(till, &entry);
	}
	return outcome;
}

enum outcome
till_connect(struct till *till)
{
	enum outcome outcome = till_find_keys(till);

	if (outcome == DONE)
		outcome = connect_card(till->cli);
	return outcome != DONE ? outcome : till_settle_card(till);
}

void
till_await_second_tap(struct till *till, struct journal_entry *entry)
{
	struct cli *const cli = till->cli;
	const bool seconds_given = cli->wait_given && cli->wait != CLI_FOREVER;
	const struct cli_deadline deadline =
	    cli_deadline(seconds_given ? cli->wait : SECOND_TAP_SECONDS);
	enum t104_error verdict = T104_OK;
	struct failure error;

	cli_note("Contact was lost. Tap the same card again, to find out whether the money moved.");
	cli->serial = cli->card->serialnr;
	cli_look_again(cli);
	do {
		adopt_stored_result(till, entry);
		if (entry->state != ENTRY_OPEN)
			break;
		if (cli_next_card(cli) && give_keys(till) == T104_OK &&
		    !settle_entry(till, entry, &verdict, &error))
			till_warn_unstored(till, &error);
	} while (entry->state == ENTRY_OPEN && cli_pause(cli, deadline));
}
