/* Finding out what came of the journal's open entries, when their card is back. */
#include "tool/till.h"

enum { SECOND_TAP_SECONDS = 30, DESCRIPTION_MAX = 512 };

/* Another process may have had the card first, and its answer was the better informed. */
static void
adopt_stored_result(struct till *till, struct journal_entry *entry)
{
	struct store_error ignored;
	struct journal_entry stored;

	if (!till_has_journal(till) ||
	    !journal_get(&till->journal, entry->number, &stored, &ignored))
		return;
	if (stored.number != 0 && stored.state != ENTRY_OPEN && stored.state != entry->state)
		*entry = stored;
}

/* Asks the present card. False if it told, but the journal could not take the answer. */
static bool
settle_entry(struct till *till, struct journal_entry *entry, struct store_error *error)
{
	bool stored = true;

	till_judge(entry, t104_wallet_settle(till->cli->card, &entry->transfer));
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
fail_unsettled(struct cli *cli, const struct journal_entry *entry)
{
	char description[DESCRIPTION_MAX];
	struct writer out = writer_over(description, sizeof(description));
	struct t104_wallet_state state;
	const enum t104_error cause = t104_wallet_read_state(cli->card, &state);

	entry_describe(&out, entry);
	cli_warn(cli, "%s is still open, and must be settled first", description);
	return report(cli, cause != T104_OK ? cause : T104_ERR_TRANSMIT);
}

enum outcome
till_settle_card(struct till *till)
{
	struct cli *const cli = till->cli;
	struct journal_entry entry = { 0 };
	struct store_error error;

	while (till_has_journal(till)) {
		bool stored;

		if (!journal_next_open(
			&till->journal, serial_of(cli), entry.number, &entry, &error))
			return till_fail(till, &error);
		if (entry.number == 0)
			break;
		stored = settle_entry(till, &entry, &error);
		if (entry.state == ENTRY_OPEN)
			return fail_unsettled(cli, &entry);
		tell_cashier(cli, &entry);
		if (!stored)
			return till_fail(till, &error);
	}
	return DONE;
}

enum outcome
till_connect(struct till *till)
{
	const enum outcome outcome = connect_card(till->cli);

	return outcome != DONE ? outcome : till_settle_card(till);
}

void
till_await_second_tap(struct till *till, struct journal_entry *entry)
{
	struct cli *const cli = till->cli;
	const bool seconds_given = cli->wait_given && cli->wait != CLI_FOREVER;
	const struct cli_deadline deadline =
	    cli_deadline(seconds_given ? cli->wait : SECOND_TAP_SECONDS);
	struct store_error error;

	cli_note("Contact was lost. Tap the same card again, to find out whether the money moved.");
	cli->serial = cli->card->serialnr;
	cli_look_again(cli);
	do {
		adopt_stored_result(till, entry);
		if (entry->state != ENTRY_OPEN)
			break;
		if (cli_next_card(cli) && !settle_entry(till, entry, &error))
			till_warn_unstored(till, &error);
	} while (entry->state == ENTRY_OPEN && cli_pause(cli, deadline));
}
