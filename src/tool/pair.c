#include "common/text.h"
#include "tool/tool.h"

static enum outcome
pair(struct cli *cli)
{
	struct t104_pairing before;
	struct secret *code;
	enum t104_error error;

	/* A damaged key file is no obstacle: pairing replaces it. */
	if ((error = t104_read_pairing(cli->card, &before)) == T104_ERR_PAIRING_SETTING ||
	    (error = t104_open_channel(cli->card)) != T104_OK)
		return report(cli, error);
	if ((code = cli_prompt("Type the code on the card's screen: ", false)) == NULL)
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

enum outcome
offer_pairing(struct cli *cli, enum offer offer)
{
	const enum t104_error verdict = t104_check_pairing(cli->card);
	struct t104_pairing pairing;

	if (!cli_on_terminal() || cli->yes || (offer == OFFER_IF_REFUSED && verdict == T104_OK) ||
	    t104_read_pairing(cli->card, &pairing) != T104_OK || pairing.paired ||
	    pairing.mode == T104_PAIRING_OFF)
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
	enum outcome outcome = connect_card(cli);

	if (outcome == DONE && (outcome = pair(cli)) == DONE)
		cli_set(cli, "paired", json_true());
	return outcome;
}

enum outcome
run_unpair(struct cli *cli)
{
	char serial[T104_SERIAL_LEN + 1];
	enum t104_error error;

	if ((error = t104_parse_serial(text_of(cli->operand), serial)) != T104_OK ||
	    (error = t104_unpair(text_of(serial))) != T104_OK)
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

	if ((outcome = connect_card(cli)) != DONE ||
	    (outcome = report(cli, t104_verify_paired(cli->card))) != DONE)
		return outcome;
	cli_set(cli, "paired", json_true());
	cli_say(cli, "Card %s proved that it holds its paired key.\n", serial_of(cli));
	return DONE;
}
