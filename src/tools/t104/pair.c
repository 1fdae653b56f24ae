/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/login.h"

static enum outcome
run_pair(struct cli *cli)
{
	enum outcome outcome = connect_card(cli);

	if (outcome == DONE && (outcome = pair_card(cli)) == DONE)
		cli_set(cli, "paired", json_true());
	return outcome;
}

static enum outcome
run_unpair(struct cli *cli)
{
	char serial[T104_SERIAL_LEN + 1];
	error_code error = t104_parse_serial(text_of(cli->operand), serial);

	if (error != T104_OK || (error = t104_unpair(text_of(serial))) != T104_OK)
		return report(cli, error);
	cli_set(cli, "serial", json_string(serial));
	cli_set(cli, "paired", json_false());
	cli_say(cli, "Card %s is no longer paired.\n", serial);
	return DONE;
}

static enum outcome
run_verify(struct cli *cli)
{
	struct login login = { cli };
	const struct issuer_caller caller = login_caller(&login);
	struct failure error;

	if (!issuer_verify_card(&caller, cli->values[OPTION_RECORD], &error))
		return report_failure(cli, &error);
	cli_set(cli, "paired", json_true());
	cli_say(cli, "Card %s proved that it holds its paired key.\n", serial_of(cli));
	return DONE;
}

const struct cli_command pair_commands[] = {
	{
	    .name = "pair",
	    .run = run_pair,
	    .summary = "Trust this card, by the code on its screen.",
	    .details =
		"The card shows a code. When you have typed it, the card's key is stored on "
		"this computer. Once one card is paired, only paired cards are sent a PIN. "
		"Pair at a reader that you trust: the code shows that this is the card in your hand, but not that no device sits between reader and card. "
		"Nor does pairing stop anyone from replaying a login that they have recorded.",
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
