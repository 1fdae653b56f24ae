/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The wallet's figures. */
#include "tools/t104/commands.h"
#include "tools/t104/wallet/till.h"

const char *
wallet_state_name(error_code error)
{
	switch (error) {
	case T104_OK:
		return "ready";
	case T104_ERR_NO_WALLET:
	case T104_ERR_NO_PURSE:
		return "absent";
	case T104_ERR_NOT_REGISTERED:
		return "not-registered";
	case T104_ERR_NOT_GRANTED:
		return "not-granted";
	case T104_ERR_DECIMAL:
		return "decimal";
	case T104_ERR_NOT_ISSUED:
		return "not-issued";
	case T104_ERR_FOREIGN_CARD:
	case T104_ERR_UNKNOWN_TILL:
	case T104_ERR_NOT_GENUINE:
		return "foreign";
	default:
		return NULL;
	}
}

/* The figure is NULL if it could not be read. */
static void
show_figure(struct cli *cli, json_t *into, const char *key, const char *label,
    const struct t104_figure *figure)
{
	put_no_amount(into, key);
	if (figure == NULL)
		return;
	if (!figure->decimal)
		put_amount(into, key, figure->value);
	cli_say(cli, "%s%-8s %s\n", into == cli->result ? "" : "  ", label,
	    figure->decimal ? "a decimal that another applet left" :
			      amount_of(wallet_kind(wallet_of(cli)), figure->value).text);
}

void
show_figures(struct cli *cli, json_t *into, const struct t104_figures *figures)
{
	show_figure(cli, into, "balance", "Balance:", figures != NULL ? &figures->balance : NULL);
	show_figure(cli, into, "payment", "Payment:", figures != NULL ? &figures->payment : NULL);
	show_figure(cli, into, "loaded", "Loaded:", figures != NULL ? &figures->loaded : NULL);
}

static enum outcome
run_wallet_balance(struct cli *cli)
{
	struct t104_figures figures;
	const enum outcome outcome = inspect_card(cli, &figures);

	if (cli->card != NULL)
		show_figures(cli, cli->result, outcome == DONE ? &figures : NULL);
	return outcome;
}

const struct cli_command wallet_commands[] = {
	{
	    .name = "wallet",
	    .summary = "Use the card's wallet.",
	    .details =
		"With --keys, these commands use the purse, which has decimals and which only its issuer can load. Without, they use the vendor's wallet, which holds a whole number up to 1000, and which anyone with a reader can load.",
	    .examples = "wallet load 25\n"
			"wallet pay 5 --wait",
	},
	{
	    .name = "wallet balance",
	    .run = run_wallet_balance,
	    .options = CLI_OPTIONS(TILL_OPTIONS, OPTION_BLOCKLIST),
	    .summary = "Show the balance.",
	    .details = "It also shows the card's two other figures, for payment and load.",
	    .examples = "wallet balance",
	    .is_default = true,
	},
	{ 0 },
};
