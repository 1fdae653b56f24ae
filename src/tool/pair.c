#include "common/text.h"
#include "tool/commands.h"
#include "tool/recorded.h"

#include <signal.h>

struct question {
	bool unanswered, overdue;
	int seconds;
};

static struct secret *
ask_for_code(int seconds, void *context)
{
	const struct cli_deadline deadline = cli_deadline(seconds);
	struct secret *const code =
	    cli_prompt_until("Type the code on the card's screen: ", deadline);
	struct question *const question = context;

	question->unanswered = code == NULL;
	question->overdue = code == NULL && cli_overdue(deadline);
	question->seconds = seconds;
	return code;
}

/* A stopped job would hold the reader past the limit, so Ctrl-Z waits until we have let go. */
static enum t104_error
pair_without_stopping(sc_card_t *card, struct question *question)
{
	sigset_t stops, before;
	enum t104_error error;

	(void)sigemptyset(&stops);
	(void)sigaddset(&stops, SIGTSTP);
	(void)sigaddset(&stops, SIGTTIN);
	(void)sigaddset(&stops, SIGTTOU);
	(void)sigprocmask(SIG_BLOCK, &stops, &before);
	error = t104_pair_by_asking(card, ask_for_code, question);
	(void)sigprocmask(SIG_SETMASK, &before, NULL);
	return error;
}

static enum outcome
pair(struct cli *cli)
{
	struct t104_pairing before;
	struct question question = { 0 };
	enum t104_error error;

	/* A damaged key file is no obstacle: pairing replaces it. */
	error = t104_read_pairing(cli->card, &before);
	if (error == T104_ERR_PAIRING_SETTING)
		return report(cli, error);
	error = pair_without_stopping(cli->card, &question);
	if (question.overdue)
		return cli_fail(cli, REFUSED, "no-code", "Run the command again for a new code.",
		    "no code was typed within %d seconds; the card was not paired",
		    question.seconds);
	if (question.unanswered)
		return cli_fail(
		    cli, REFUSED, "no-code", NULL, "no code was typed; the card was not paired");
	if (error != T104_OK)
		return report(cli, error);
	cli_say(cli, "Card %s is paired.\n", serial_of(cli));
	if (!before.any_paired && before.mode == T104_PAIRING_AUTO)
		cli_warn(cli,
		    "this is the first paired card: from now on, unpaired cards will be refused a PIN");
	return DONE;
}

static bool
lacks_pairing(const sc_card_t *card)
{
	struct t104_pairing pairing;

	if (t104_read_pairing(card, &pairing) != T104_OK)
		return false;
	return !pairing.paired && pairing.mode != T104_PAIRING_OFF;
}

enum outcome
offer_pairing(struct cli *cli, enum offer offer)
{
	const enum t104_error verdict = t104_check_pairing(cli->card);
	const bool may_ask = cli_on_terminal() && !cli->yes;
	const bool wanted = offer == OFFER_IF_UNKNOWN || verdict != T104_OK;

	if (!may_ask || !wanted || !lacks_pairing(cli->card))
		return report(cli, verdict);
	cli_note(
	    "Card %s is not paired, so nothing shows that the PIN goes to the card in your hand.",
	    serial_of(cli));
	if (cli_ask("Pair it now?"))
		return pair(cli);
	if (cli_interrupted())
		return cli_fail(cli, REFUSED, "not-confirmed", NULL, "interrupted");
	return report(cli, verdict);
}

static enum outcome
run_pair(struct cli *cli)
{
	enum outcome outcome;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = pair(cli);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "paired", json_true());
	return DONE;
}

static enum outcome
run_unpair(struct cli *cli)
{
	char serial[T104_SERIAL_LEN + 1];
	enum t104_error error;

	error = t104_parse_serial(text_of(cli->operand), serial);
	if (error != T104_OK)
		return report(cli, error);
	error = t104_unpair(text_of(serial));
	if (error != T104_OK)
		return report(cli, error);
	cli_set(cli, "serial", json_string(serial));
	cli_set(cli, "paired", json_false());
	cli_say(cli, "Card %s is no longer paired.\n", serial);
	return DONE;
}

static enum outcome
verify_by_record(struct cli *cli, const char *path)
{
	struct record record = { 0 };
	struct recorded card = { cli, &record };
	struct failure error;
	enum outcome outcome;

	if (!record_open(&record, path, RECORD_READ, &error))
		return report_failure(cli, &error);
	outcome = recorded_find(&card);
	known_clear(&card.known);
	record_close(&record);
	return outcome != DONE ? outcome : report(cli, t104_verify_paired(cli->card));
}

static enum outcome
run_verify(struct cli *cli)
{
	const char *const record = cli->values[OPTION_RECORD];
	enum t104_error error;
	enum outcome outcome;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	error = t104_verify_paired(cli->card);
	if (error == T104_ERR_NOT_PAIRED && record != NULL)
		outcome = verify_by_record(cli, record);
	else
		outcome = report(cli, error);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "paired", json_true());
	cli_say(cli, "Card %s proved that it holds its paired key.\n", serial_of(cli));
	return DONE;
}

const struct cli_command pair_commands[] = {
	{
	    .name = "pair",
	    .run = run_pair,
	    .summary = "Trust this card, by the code on its screen.",
	    .details = "The card shows a code. When you have typed it, the card's key is stored on "
		       "this computer. Once one card is paired, only paired cards are sent a PIN.",
	    .examples = "pair",
	},
	{
	    .name = "unpair",
	    .run = run_unpair,
	    .operand = "SERIAL",
	    .summary = "Stop trusting a card.",
	    .details = "It removes the stored key. The card need not be on the reader.",
	    .examples = "unpair 8D51949227B5504B",
	    .spaced = true,
	},
	{
	    .name = "verify",
	    .run = run_verify,
	    .options = CLI_OPTIONS(OPTION_RECORD),
	    .summary = "Check that this card is one that you paired.",
	    .details =
		"The card must prove that it holds the key that was stored when you paired it, "
		"or the one that the record has for it.",
	    .examples = "verify",
	},
	{ 0 },
};
