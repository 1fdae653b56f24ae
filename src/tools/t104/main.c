/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

/* Every command accepts the options for the PIN, so that a script can always pass them. */
static const struct cli_option options[] = {
	[OPTION_PIN_FILE] = { "pin-file", "FILE",
	    "Read the PIN from FILE. Otherwise it comes from T104_PIN, or you are asked.",
	    .choices = CLI_FILES, .everywhere = true },
	[OPTION_RECORD] = { "record", "FILE",
	    "Use this record, a CSV file that holds each card's PIN.", .choices = CLI_FILES,
	    .everywhere = true },
	[OPTION_LAST_TRY] = { "last-try", NULL,
	    "Send the PIN although a wrong one would lock the card for ever.", .everywhere = true },
	[OPTION_NEW_PIN_FILE] = { "new-pin-file", "FILE",
	    "Read the new PIN from FILE. Otherwise it comes from T104_NEW_PIN, or you are "
	    "asked.",
	    .choices = CLI_FILES },
	[OPTION_FORMAT] = { "format", "pem|der|hex",
	    "Print the key in this form. The default is pem.", .choices = "pem der hex" },
	[OPTION_TIMEOUT] = { "timeout", "TIME",
	    "Set how long an idle card stays on: 600, 10m, 1h or never, for example.",
	    .choices = "5m 10m 1h never" },
	[OPTION_WALLET] = { "wallet", NULL, "Set up the wallet." },
	[OPTION_LOAD] = { "load", "AMOUNT", "Set up the wallet, with this opening balance." },
	[OPTION_COUNT] = { "count", "N", "Stop after N cards." },
	[OPTION_ACCEPT_UNPAIRED] = { "accept-unpaired", NULL, "Issue cards that are not paired." },
	[OPTION_ID] = { "id", "TEXT",
	    "Name the sale. Repeating it gives the first result, and moves no money." },
	[OPTION_NEW_TAP] = { "new-tap", NULL,
	    "Wait for a card that is laid on the reader after the command starts." },
	[OPTION_JOURNAL] = { "journal", "FILE",
	    "Use this journal. Otherwise it is T104_JOURNAL, or ~/.local/state/t104/journal.db.",
	    .choices = CLI_FILES },
	[OPTION_BLOCKLIST] = { "blocklist", "FILE",
	    "Refuse the cards whose serials are in FILE, a text or CSV file. T104_BLOCKLIST can name it too.",
	    .choices = CLI_FILES },
	[OPTION_SINCE] = { "since", "WHEN",
	    "Start at this date or time, such as 2026-03-01 or 14:30." },
	[OPTION_UNTIL] = { "until", "WHEN", "End with this date, or at this time." },
	[OPTION_DECIMAL_COMMA] = { "decimal-comma", NULL,
	    "Write 2,50, with semicolons between the cells." },
	[OPTION_AFTER] = { "after", "FILE", "Start from this statement.", .choices = CLI_FILES },
	[OPTION_CLOSE] = { "close", "FILE", "Close the period, and write its statement to FILE.",
	    .choices = CLI_FILES },
	[OPTION_ALL] = { "all", NULL, "Cut no list short." },
	[OPTION_KEYS] = { "keys", "FILE",
	    "Use the purse, with this key file. T104_KEYS can name it too.", .choices = CLI_FILES },
	[OPTION_OUT] = { "out", "FILE", "Write the key to FILE.", .choices = CLI_FILES },
	[OPTION_TILLS] = { "tills", "N", "Allow for N tills, at most 127. The default is 32." },
	[OPTION_DESKS] = { "desks", "N",
	    "Allow for N desks, 4 by default. Tills and desks are at most 127." },
	[OPTION_DESK] = { "desk", "N", "Revoke desk N, and no till." },
	[OPTION_CEILING] = { "ceiling", "AMOUNT", "Let no load take a balance over AMOUNT." },
	[OPTION_LIMIT] = { "limit", "AMOUNT", "Let no single payment be over AMOUNT." },
	[OPTION_CARD_KEYS] = { "card-keys", "FILE",
	    "Read the card manager's keys from FILE, if they are neither the test key nor from --keys.",
	    .choices = CLI_FILES },
	[OPTION_FORCE] = { "force", NULL,
	    "Go on in spite of a doubt that the tool has named. Money is no such doubt." },
	[OPTION_INSTALL] = { "install", "FILE.cap",
	    "First install this applet, where it is absent.", .choices = CLI_FILES },
	[OPTION_LOCK] = { "lock", NULL, "Last lock each card, as \"applets lock\" does." },
	[OPTION_KEY] = { "key", "FILE.pem",
	    "Use the card's public key in this file, as pubkey prints it.", .choices = CLI_FILES },
	[OPTION_SECRET] = { "secret", "FILE", "Keep in FILE what is needed to check the answer.",
	    .choices = CLI_FILES },
	[OPTION_CODE] = { "code", "DIGITS",
	    "Also check the code that a person read on the card's screen." },
	[OPTION_STATION] = { "station", "DIR",
	    "Use the files of this till, desk or office. T104_STATION can name it too.",
	    .choices = CLI_FILES, .everywhere = true },
	[OPTION_WITHOUT] = { "without", "NAME",
	    "Close although this station has not synced. Put commas between several." },
	{ 0 },
};
_Static_assert(COUNT_OF(options) <= CLI_OPTIONS_MAX, "raise CLI_OPTIONS_MAX");

/* In the order of the help. */
static const struct cli_command *const commands[] = {
	info_commands,
	doctor_commands,
	pair_commands,
	challenge_commands,
	pin_commands,
	timeout_commands,
	applets_commands,
	manager_commands,
	wallet_commands,
	transfer_commands,
	give_back_commands,
	wallet_log_commands,
	wallet_setup_commands,
	journal_commands,
	provision_commands,
	issuer_commands,
	card_keys_commands,
	display_commands,
	audit_commands,
	block_commands,
	station_commands,
	NULL,
};

static enum outcome
connect_failed(struct cli *cli, int error)
{
	return report(cli, t104_error_from_opensc(error));
}

int
main(int argc, char *argv[])
{
	static struct tool tool;
	static const struct cli_program program = {
		.name = "t104-tool",
		.summary = "Manage and issue " T104_NAME " cards.",
		.examples =
		    "pair\n"
		    "timeout 10m\n"
		    "wallet pay 5 --wait --json\n"
		    "provision --record box.csv --load 100 --count 50",
		.card_name = T104_NAME,
		.no_card_hint =
		    "To wake the card, hold the power button for 3 seconds, then lay it on the reader.",
		.serial_len = T104_SERIAL_LEN / 2,
		.driver = tool_driver,
		.connect_failed = connect_failed,
		.leave = leave_card,
		.tables = { commands, options },
		.state = &tool,
	};
	const int status = cli_main(&program, argc, argv);

	files_close(&tool.files);
	if (tool.station.folder.text[0] != '\0')
		station_close(&tool.station);
	return status;
}
