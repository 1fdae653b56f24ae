/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that change the blocklist. */
#include "common/text.h"
#include "money/till/blocklist.h"
#include "tools/t104/audit/audit.h"
#include "tools/t104/commands.h"

/* A mistyped serial would leave the lost card in use. */
static void
warn_if_unknown(struct cli *cli, const struct station *office, const char *serial)
{
	struct books *books;
	struct failure ignored;
	const bool audited =
	    station_audit(office, (struct audit_request){ .serial = serial }, &books, &ignored);

	progress_clear(cli);
	if (audited && !books->card.known)
		cli_warn(cli, "the journals at %s have no receipt of card %s, so check that serial",
		    office->name, serial);
	books_free(books);
}

static enum outcome
change_at_office(struct cli *cli, bool block)
{
	char serial[T104_SERIAL_LEN + 1];
	struct station *office;
	struct failure error;
	enum outcome outcome = report(cli, t104_parse_serial(text_of(cli->operand), serial));

	if (outcome == DONE)
		outcome = find_station(cli, true, &office);
	if (outcome == DONE)
		outcome = report_work(
		    cli, (block ? station_block : station_unblock)(office, serial, &error), &error);
	if (outcome != DONE)
		return outcome;
	if (block)
		warn_if_unknown(cli, office, serial);
	cli_set(cli, "serial", json_string(serial));
	cli_say(cli,
	    "Card %s is %s. The other stations learn of it when you have synced here and there.\n",
	    serial, block ? "blocked" : "not blocked");
	return DONE;
}

static enum outcome
run_block(struct cli *cli)
{
	char serial[T104_SERIAL_LEN + 1];
	const char *list;
	struct failure error;
	enum outcome outcome = report(cli, t104_parse_serial(text_of(cli->operand), serial));

	if (outcome != DONE)
		return outcome;
	if ((outcome = find_blocklist(cli, &list)) != DONE)
		return outcome;
	if (list[0] == '\0')
		return cli_fail(cli, USAGE, "usage", NULL, "name the list with --blocklist");
	if (files_is_stations(files_of(cli), FILE_BLOCKLIST))
		return change_at_office(cli, true);
	if (!blocklist_add(list, serial, &error))
		return report_failure(cli, &error);
	cli_set(cli, "serial", json_string(serial));
	cli_say(cli, "Card %s is in %s. Give that file to every till.\n", serial, list);
	return DONE;
}

static enum outcome
run_unblock(struct cli *cli)
{
	return change_at_office(cli, false);
}

const struct cli_command block_commands[] = {
	{
	    .name = "block",
	    .run = run_block,
	    .operand = "SERIAL",
	    .options = CLI_OPTIONS(OPTION_BLOCKLIST, OPTION_STATION),
	    .summary = "Add a lost or dead card to the blocklist.",
	    .details = "The file is made if need be, and keeps its encoding.",
	    .examples = "block 601A58F76BD8DEA7 --blocklist lost.csv",
	},
	{
	    .name = "unblock",
	    .run = run_unblock,
	    .operand = "SERIAL",
	    .options = CLI_OPTIONS(OPTION_STATION),
	    .summary = "Take a card that was found off the office's blocklist.",
	    .details = "A card that was replaced is unblocked only by issuing it anew.",
	    .examples = "unblock 601A58F76BD8DEA7 --station office",
	},
	{ 0 },
};
