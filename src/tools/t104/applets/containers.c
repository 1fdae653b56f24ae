/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The containers in which other applets register, and their access to the wallet. */
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

enum outcome
show_containers(struct cli *cli, const char *indent)
{
	struct t104_container all[T104_CONTAINERS];
	const error_code error = t104_read_containers(cli->card, all);
	const struct t104_aid *const wallet = &t104_settings(cli->card)->wallet_aid;
	bool any = false;

	if (error != T104_OK)
		return report(cli, error);
	cli_set(cli, "containers", json_array());
	for (int i = 0; i < T104_CONTAINERS; i++) {
		char aid[2 * T104_AID_MAX + 1];
		struct writer hex = writer_over(aid, sizeof(aid));

		if (!all[i].occupied)
			continue;
		writer_hex(&hex, all[i].aid.bytes, all[i].aid.len);
		any = true;
		cli_append(cli, "containers",
		    json_pack("{si ss sb}", "index", i, "aid", aid, "granted", all[i].granted));
		cli_say(cli, "%s%d  %-32s  %s%s\n", indent, i, aid,
		    all[i].granted ? "granted" : "revoked",
		    t104_same_aid(&all[i].aid, wallet) ? "  (wallet applet)" : "");
	}
	if (!any)
		cli_say(cli, "%sNo applet is registered.\n", indent);
	return DONE;
}

static enum outcome
run_applets_list(struct cli *cli)
{
	const enum outcome outcome = connect_card(cli);

	return outcome != DONE ? outcome : show_containers(cli, "");
}

static enum outcome
set_access(struct cli *cli, bool granted)
{
	struct t104_aid aid;
	enum outcome outcome;

	outcome = report(cli, t104_parse_aid(text_of(cli->operand), &aid));
	if (outcome != DONE)
		return outcome;
	outcome = log_in(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_set_wallet_access(cli->card, &aid, granted));
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "aid", cli_json_hex(aid.bytes, aid.len));
	cli_set(cli, "granted", json_boolean(granted));
	cli_say(cli, "Wallet access is %s.\n", granted ? "granted" : "revoked");
	return DONE;
}

static enum outcome
run_applets_grant(struct cli *cli)
{
	return set_access(cli, true);
}

static enum outcome
run_applets_revoke(struct cli *cli)
{
	return set_access(cli, false);
}

static enum outcome
run_applets_cleanup(struct cli *cli)
{
	enum outcome outcome;
	uint8_t freed = 0;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome =
	    cli_confirm(cli, "Erase the containers of applets that are no longer on the card?");
	if (outcome != DONE)
		return outcome;
	outcome = log_in(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_cleanup(cli->card, &freed));
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "freed", json_integer(freed));
	cli_say(cli, "Freed %d %s.\n", freed, freed == 1 ? "container" : "containers");
	return DONE;
}

const struct cli_command applets_commands[] = {
	{
	    .name = "applets",
	    .summary = "Install applets, and choose which may use the wallet.",
	    .details =
		"An applet is a program on the card. Each one that registers gets a container, "
		"which holds its data and says whether it may use the wallet.",
	    .examples = "applets\n"
			"applets install EWalletApplet.cap\n"
			"applets grant 43574D494E494557414C4C455400",
	},
	{
	    .name = "applets list",
	    .run = run_applets_list,
	    .summary = "List the registered applets and their access.",
	    .examples = "applets list",
	    .is_default = true,
	},
	{
	    .name = "applets grant",
	    .run = run_applets_grant,
	    .operand = "AID",
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Let an applet use the wallet.",
	    .details =
		"AID is the identifier of the applet, in hex, as \"applets list\" shows it. This "
		"needs the PIN.",
	    .examples = "applets grant 43574D494E494557414C4C455400",
	    .spaced = true,
	},
	{
	    .name = "applets revoke",
	    .run = run_applets_revoke,
	    .operand = "AID",
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Stop an applet from using the wallet.",
	    .details =
		"AID is the identifier of the applet, in hex, as \"applets list\" shows it. This "
		"needs the PIN.",
	    .examples = "applets revoke 43574D494E494557414C4C455400",
	    .spaced = true,
	},
	{
	    .name = "applets cleanup",
	    .run = run_applets_cleanup,
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Erase the data that removed applets left behind.",
	    .details = "It asks first, and needs the PIN.",
	    .examples = "applets cleanup",
	},
	{ 0 },
};
