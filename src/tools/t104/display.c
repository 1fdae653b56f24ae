/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The command that shows a number on the card's screen. */
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

static enum outcome
run_display(struct cli *cli)
{
	const struct cursor digits = text_of(cli->operand);
	enum outcome outcome;

	if ((outcome = find_keys(cli)) != DONE)
		return outcome;
	if ((outcome = report(cli, t104_check_digits(keys_of(cli), digits))) != DONE)
		return outcome;
	if ((outcome = cli_open(cli)) != DONE)
		return outcome;
	go_straight_to_purse(cli);
	if ((outcome = connect_card(cli)) != DONE)
		return outcome;
	if ((outcome = report(cli, wallet_display(wallet_of(cli), digits))) != DONE)
		return outcome;
	cli_say(cli, "The card shows %s.\n", cli->operand);
	return DONE;
}

const struct cli_command display_commands[] = {
	{
	    .name = "display",
	    .run = run_display,
	    .operand = "DIGITS",
	    .options = CLI_OPTIONS(OPTION_KEYS, OPTION_NEW_TAP),
	    .summary = "Show a number on the card's screen.",
	    .details = "This needs the purse. A till may show five digits, and the issuer seven.",
	    .examples = "display 42 --keys till1.keys",
	},
	{ 0 },
};
