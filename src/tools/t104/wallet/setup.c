/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Making a new card's wallet ready for use. */
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

static enum outcome
run_wallet_setup(struct cli *cli)
{
	struct t104_wallet_state state;
	enum outcome outcome;

	if ((outcome = find_keys(cli)) != DONE)
		return outcome;
	if ((outcome = connect_card(cli)) != DONE)
		return outcome;
	/* A container may outlive its applet, so a grant would not show that it is there. */
	if ((outcome = report(cli, wallet_find(wallet_of(cli)))) != DONE)
		return outcome;
	if (files_is_stations(files_of(cli), FILE_KEYS) &&
	    wallet_read_state(wallet_of(cli), &state) == T104_ERR_NOT_ISSUED)
		return cli_fail(cli, REFUSED, money_error_name(T104_ERR_STATION),
		    "At the office, run: t104-tool provision",
		    "with stations, a purse is issued only into the record");
	if ((outcome = log_in(cli)) != DONE)
		return outcome;
	if ((outcome = report(cli, wallet_set_up(wallet_of(cli)))) != DONE)
		return outcome;
	cli_say(cli, "The wallet is set up.\n");
	return DONE;
}

const struct cli_command wallet_setup_commands[] = {
	{
	    .name = "wallet setup",
	    .run = run_wallet_setup,
	    .options = CLI_OPTIONS(PIN_OPTIONS, OPTION_KEYS),
	    .summary = "Make the wallet of a new card ready for use.",
	    .details =
		"It registers the wallet applet and grants it access. This needs the PIN. With the issuer's keys, it issues the purse.",
	    .examples = "wallet setup",
	},
	{ 0 },
};
