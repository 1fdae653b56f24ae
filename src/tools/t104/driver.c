/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The driver with this tool's hooks, and what the tool does when it leaves a card. */
#include "money/issuer/issuer.h"
#include "tools/t104/tool.h"

static bool
suggest_keys(sc_card_t *card, struct candidates *candidates)
{
	const struct cli *const cli = ((const struct tool *)card->driver)->cli;
	struct writer serial = writer_over(candidates->serial, sizeof(candidates->serial));

	if (candidates->serial[0] == '\0' && !wallet_name_card(card, candidates->serial))
		writer_hex(&serial, cli->serial.value, cli->serial.len);
	if (record_of(cli) != NULL)
		issuer_suggest_keys(record_of(cli), candidates);
	return true;
}

struct sc_card_driver *
tool_driver(const struct cli *cli)
{
	struct tool *const tool = cli->program->state;

	tool->driver = (struct t104_driver){ T104_OPENSC_DRIVER, .suggest_keys = suggest_keys };
	tool->cli = cli;
	return &tool->driver.opensc;
}

void
go_straight_to_purse(const struct cli *cli)
{
	((struct tool *)cli->program->state)->driver.name_card = wallet_name_card;
}

void
leave_card(struct cli *cli)
{
	/* A logout that came after the redraw might open yet another channel. */
	t104_leave(cli->card);
	if (t104_login_left(cli->card))
		cli_warn(cli, "card %s: " T104_LOGIN_LEFT, serial_of(cli));
	/* Each channel puts its code on the screen. Nobody needs that any more. */
	if (!t104_card_gone(cli->card))
		(void)wallet_redraw(wallet_of(cli));
	close_wallet(cli);
}
