/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that make stations, sync them, and close their books. */
#include "tools/t104/station/station.h"

#include "common/text.h"
#include "tools/t104/commands.h"

#include <string.h>

static struct adoption
adoption_of(const struct cli *cli)
{
	const char *const *const values = cli->values;

	return (struct adoption){ values[OPTION_KEYS], values[OPTION_JOURNAL],
		values[OPTION_RECORD], values[OPTION_BLOCKLIST], values[OPTION_AFTER] };
}

static void
say_if_adopted(const struct cli *cli, const struct adoption *adoption)
{
	if (adoption->keys != NULL)
		cli_say(cli,
		    "It has copies of the files that you gave. Keep those as a backup, and use them no more.\n");
}

static enum outcome
run_station_init(struct cli *cli)
{
	const char *const *const values = cli->values;
	const struct adoption adoption = adoption_of(cli);
	struct t104_terms terms = { 0 };
	struct failure error;
	enum outcome outcome;

	if (adoption.keys == NULL && (adoption.journal != NULL || adoption.statement != NULL))
		return cli_fail(cli, USAGE, "usage", NULL,
		    "a journal or a statement needs the issuer's --keys that go with it");
	if (adoption.keys != NULL &&
	    (values[OPTION_TILLS] != NULL || values[OPTION_DESKS] != NULL ||
		values[OPTION_CEILING] != NULL || values[OPTION_LIMIT] != NULL))
		return cli_fail(cli, USAGE, "usage", NULL,
		    "the file after --keys has the tills, the desks, the ceiling and the limit");
	if ((outcome = read_terms(cli, &terms)) != DONE)
		return outcome;
	outcome = report_work(cli,
	    station_init(cli->operand, &terms, &adoption,
		(struct station_caller){ progress_warn, progress_show, cli }, &error),
	    &error);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "folder", cli_json_text(cli->operand));
	cli_say(cli,
	    "%s is the office. It has the issuer's key, so keep it secret, and back it up.\n",
	    cli->operand);
	say_if_adopted(cli, &adoption);
	if (adoption.keys != NULL && adoption.blocklist == NULL)
		cli_say(cli, "You gave no --blocklist, so it blocks NO card.\n");
	if (adoption.keys != NULL && adoption.statement == NULL)
		cli_say(cli,
		    "You gave no statement after --after, so its first closing counts ALL sales.\n");
	return DONE;
}

static enum outcome
run_station_add(struct cli *cli)
{
	const struct adoption adoption = adoption_of(cli);
	const bool desk = strcmp(cli->operands[0], "desk") == 0;
	struct station *office;
	struct failure error;
	enum outcome outcome;
	uint8_t number = 0;

	if (cli->operand_count != 2 || (!desk && strcmp(cli->operands[0], "till") != 0))
		return cli_fail(cli, USAGE, "usage", NULL,
		    "give \"till\" or \"desk\", and then the new folder");
	if (adoption.keys == NULL && adoption.journal != NULL)
		return cli_fail(cli, USAGE, "usage", NULL,
		    "a journal needs the --keys that it was written with");
	if ((outcome = find_station(cli, true, &office)) != DONE)
		return outcome;
	outcome = report_work(
	    cli, station_add(office, cli->operands[1], desk, &adoption, &number, &error), &error);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "folder", cli_json_text(cli->operands[1]));
	cli_set(cli, "till", json_integer(number));
	put_holder(cli, cli->result, number);
	cli_say(cli, "%s is %s %u. Move that folder to its computer, and use it nowhere else.\n",
	    cli->operands[1], cli->operands[0], desk ? t104_desk_of(number) : number);
	say_if_adopted(cli, &adoption);
	return DONE;
}

static enum outcome
run_station_sync(struct cli *cli)
{
	struct sync_result result;
	struct station *station;
	struct failure error;
	enum outcome outcome = find_station(cli, true, &station);

	if (outcome == DONE)
		outcome =
		    report_work(cli, station_sync(station, cli->operand, &result, &error), &error);
	if (outcome != DONE)
		return outcome;
	put_holder(cli, cli->result, station->keys.till);
	cli_set(cli, "news", json_integer(result.news));
	if (!station_is_office(station)) {
		cli_say(cli, "The journal of %s is on the stick. ", station->name);
		if (result.is_new)
			cli_say(cli, "It has taken news number %u.\n", result.news);
		else
			cli_say(cli, "The stick had %s, so it still has number %u.\n",
			    result.found_news ? "no later news" : "NO news from its office",
			    result.news);
		warn_if_revoked(cli, station);
		return DONE;
	}
	cli_say(cli, "News number %u is on the stick.\n", result.news);
	show_members(cli, station);
	warn_of_forks(cli, station, station->period + 1);
	if (!station_check_current(station, &error))
		cli_warn(cli, "%s", error.message);
	return DONE;
}

static enum outcome
run_station_close(struct cli *cli)
{
	struct books *books = NULL;
	struct station *office;
	struct failure error;
	struct path statement;
	enum outcome outcome = find_station(cli, true, &office);

	if (outcome == DONE && station_is_office(office))
		show_members(cli, office);
	if (outcome == DONE)
		outcome = report_work(cli,
		    station_close_period(office, cli->values[OPTION_WITHOUT],
			cli->values[OPTION_ALL] != NULL, &books, &statement, &error),
		    &error);
	if (outcome == DONE) {
		warn_of_forks(cli, office, office->period);
		outcome =
		    show_books(cli, &(struct audit_request){ .close = statement.text }, books);
		cli_say(cli,
		    "Back %s up now, and sync it, so that a restored copy learns of this closing.\n",
		    office->name);
	}
	books_free(books);
	return outcome;
}

static enum outcome
run_station_revoke(struct cli *cli)
{
	struct station *office;
	struct failure error;
	uint8_t number = 0;
	uint32_t since;
	enum outcome outcome = read_theft(cli, &since);

	if (outcome == DONE)
		outcome = find_station(cli, true, &office);
	if (outcome != DONE)
		return outcome;
	if (!station_revoke(office, cli->operand, since, &number, &error))
		return report_failure(cli, &error);
	warn_of_earlier_theft(cli, &office->keys, number, since);
	put_holder(cli, cli->result, number);
	cli_say(cli,
	    "%s is revoked. Sync here and at each desk, and each card then refuses it from its next load on.\n",
	    cli->operand);
	return DONE;
}

const struct cli_command station_commands[] = {
	{
	    .name = "station",
	    .summary = "Run a canteen from one folder for each till, desk and the office.",
	    .details =
		"Name the folder with --station or T104_STATION. It stands for --keys, --journal and --blocklist, and at the office for --record and the audit's arguments.",
	    .examples = "station init office\n"
			"station sync /media/stick --station bar",
	},
	{
	    .name = "station init",
	    .run = run_station_init,
	    .operand = "DIR",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_TILLS, OPTION_DESKS, OPTION_CEILING, OPTION_LIMIT,
		OPTION_KEYS, OPTION_JOURNAL, OPTION_RECORD, OPTION_BLOCKLIST, OPTION_AFTER),
	    .summary = "Make the office.",
	    .details =
		"It gets a new issuer's key, as from \"issuer init\". If you name the files of a canteen that has no stations yet, it starts from copies of those.",
	    .examples =
		"station init office --ceiling 200 --limit 25\n"
		"station init office --keys issuer.keys --journal desk.db --after march.txt",
	},
	{
	    .name = "station add",
	    .run = run_station_add,
	    .operand = "till|desk DIR",
	    .choices = "till desk",
	    .options = CLI_OPTIONS(OPTION_STATION, OPTION_KEYS, OPTION_JOURNAL),
	    .summary = "Make a till or a desk, at the office.",
	    .details =
		"The folder's name is its name in every report. With --keys and --journal, it goes on from copies of those.",
	    .examples = "station add till bar --station office",
	},
	{
	    .name = "station sync",
	    .run = run_station_sync,
	    .operand = "STICK",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_STATION),
	    .summary = "Exchange journals and news with a stick, or any folder.",
	    .details =
		"A till or a desk leaves a copy of its journal, and takes the blocklist and the revocations. The office does the reverse.",
	    .examples = "station sync /media/stick --station bar",
	},
	{
	    .name = "station status",
	    .run = run_station_status,
	    .options = CLI_OPTIONS(OPTION_STATION),
	    .summary = "Show what is open or due.",
	    .details = "At the office, it also shows when each station's journal was copied.",
	    .examples = "station status --station office",
	    .is_default = true,
	},
	{
	    .name = "station close",
	    .run = run_station_close,
	    .options = CLI_OPTIONS(OPTION_STATION, OPTION_WITHOUT, OPTION_ALL),
	    .summary = "Audit the period and close it, at the office.",
	    .details = "Every station that is not revoked must have synced since the last closing.",
	    .examples = "station close --station office",
	},
	{
	    .name = "station revoke",
	    .run = run_station_revoke,
	    .operand = "NAME",
	    .options = CLI_OPTIONS(OPTION_STATION, OPTION_SINCE),
	    .summary = "Shut out a station that was stolen, at the office.",
	    .details =
		"With --since, the audit takes its sales for the thief's from that time on. This cannot be undone.",
	    .examples = "station revoke bar --since 2026-03-01 --station office",
	},
	{ 0 },
};
