/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The pin commands. */
#include "tools/t104/commands.h"
#include "tools/t104/login.h"

static enum outcome
run_pin_status(struct cli *cli)
{
	enum outcome outcome = connect_card(cli);
	uint8_t tries = 0;

	if (outcome == DONE)
		outcome = report(cli, t104_read_tries(cli->card, &tries));
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "tries_left", json_integer(tries));
	cli_set(cli, "locked", json_boolean(tries == 0));
	cli_say(cli, "%d of %d tries left%s\n", tries, T104_TRIES_MAX,
	    tries == 0 ? ": the PIN is locked for ever" : "");
	return DONE;
}

static enum outcome
run_pin_verify(struct cli *cli)
{
	const enum outcome outcome = log_in(cli);

	if (outcome == DONE)
		cli_say(cli, "The PIN is correct.\n");
	return outcome;
}

static enum outcome
run_pin_change(struct cli *cli)
{
	const enum outcome outcome = change_pin(cli);

	if (outcome == DONE)
		cli_say(cli, "The PIN is changed.\n");
	return outcome;
}

const struct cli_command pin_commands[] = {
	{
	    .name = "pin",
	    .summary = "Check or change the admin PIN.",
	    .details = "Five wrong PINs in a row lock the card for ever.",
	    .examples = "pin\n"
			"pin change",
	},
	{
	    .name = "pin status",
	    .run = run_pin_status,
	    .summary = "Show how many PIN tries are left.",
	    .details = "It spends no try.",
	    .examples = "pin status",
	    .is_default = true,
	},
	{
	    .name = "pin verify",
	    .run = run_pin_verify,
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Check the PIN.",
	    .details =
		"A wrong PIN spends one of the five tries, and the right one restores them all.",
	    .examples = "pin verify\n"
			"pin verify --pin-file pin.txt",
	},
	{
	    .name = "pin change",
	    .run = run_pin_change,
	    .options = CLI_OPTIONS(PIN_OPTIONS, OPTION_NEW_PIN_FILE),
	    .summary = "Change the PIN.",
	    .details = "The new PIN has 6 to 64 digits. With --record, it is saved in the record.",
	    .examples = "pin change\n"
			"pin change --record box.csv",
	},
	{ 0 },
};
