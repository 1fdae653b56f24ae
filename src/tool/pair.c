#include "common/text.h"
#include "tool/tool.h"

static enum outcome
pair(struct cli *cli)
{
	struct t104_pairing before;
	struct secret *code;
	enum t104_error error;

	/* A damaged key file is no obstacle: pairing replaces it. */
	error = t104_read_pairing(cli->card, &before);
	if (error == T104_ERR_PAIRING_SETTING)
		return report(cli, error);
	error = t104_open_channel(cli->card);
	if (error != T104_OK)
		return report(cli, error);
	code = cli_prompt("Type the code on the card's screen: ", false);
	if (code == NULL)
		return cli_fail(
		    cli, REFUSED, "no-code", NULL, "no code was typed; the card was not paired");
	error = t104_pair(cli->card, cursor_over(code->data, code->len));
	secret_free(&code);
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

enum outcome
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

enum outcome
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

enum outcome
run_verify(struct cli *cli)
{
	enum outcome outcome;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_verify_paired(cli->card));
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "paired", json_true());
	cli_say(cli, "Card %s proved that it holds its paired key.\n", serial_of(cli));
	return DONE;
}
