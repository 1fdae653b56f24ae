/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The key file, the journal and the blocklist of this run, and the wallet that the keys open. */
#include "tools/t104/tool.h"

#include <stdio.h>
#include <unistd.h>

static const enum option options[TILL_FILE_COUNT] = {
	[FILE_KEYS] = OPTION_KEYS,
	[FILE_JOURNAL] = OPTION_JOURNAL,
	[FILE_BLOCKLIST] = OPTION_BLOCKLIST,
	[FILE_STATION] = OPTION_STATION,
};

static struct tool *
tool_of(const struct cli *cli)
{
	return cli->program->state;
}

const struct till_files *
files_of(const struct cli *cli)
{
	return &tool_of(cli)->files;
}

/* The settings take OpenSC, which a command that needs no card can otherwise do without. */
static enum outcome
find_in_settings(struct cli *cli)
{
	struct tool *const tool = tool_of(cli);
	struct settings settings;
	enum outcome outcome;

	if (tool->settings_read)
		return DONE;
	if ((outcome = cli_open(cli)) != DONE)
		return outcome;
	settings_load(cli->context, &settings);
	files_find_in_settings(&tool->files, &settings);
	settings_close(&settings);
	tool->settings_read = true;
	return DONE;
}

enum outcome
find_file(struct cli *cli, enum till_file file)
{
	struct till_files *const files = &tool_of(cli)->files;
	enum outcome outcome = DONE;
	struct failure error;

	for (enum till_file each = 0; each < TILL_FILE_COUNT; each++) {
		const char *const path = cli->values[options[each]];

		if (path != NULL && *path == '\0' && (each == file || each == FILE_STATION))
			return cli_fail(cli, USAGE, "usage", NULL, "--%s needs the name of a file",
			    cli->program->tables.options[options[each]].name);
		if (path != NULL && *path != '\0' && each != FILE_STATION)
			files_name(files, each, path);
	}
	files_name_station(files, cli->values[OPTION_STATION]);
	files_find_in_environment(files);
	if (!files_has(files, file))
		outcome = find_in_settings(cli);
	if (outcome == DONE && files_has(files, FILE_STATION) &&
	    !station_check_folder(files->named[FILE_STATION].path, &error))
		return report_failure(cli, &error);
	return outcome;
}

enum outcome
find_station(struct cli *cli, bool locked, struct station **station)
{
	const struct till_files *const files = files_of(cli);
	const enum outcome outcome = find_file(cli, FILE_STATION);
	struct failure error;

	*station = &tool_of(cli)->station;
	if (outcome != DONE)
		return outcome;
	if (!files_has(files, FILE_STATION))
		return cli_fail(cli, USAGE, "usage", NULL,
		    "name the station's folder with --station or T104_STATION");
	if ((*station)->folder.text[0] != '\0')
		station_close(*station);
	if (!station_open(*station, files->named[FILE_STATION].path, locked,
		(struct station_caller){ progress_warn, progress_show, cli }, &error))
		return report_failure(cli, &error);
	return DONE;
}

const char *
station_name_of(const struct cli *cli, uint8_t till)
{
	const struct station *const station = &tool_of(cli)->station;

	return till == station->keys.till ? station->name : station->members[till].name;
}

/* Only the office has a record, and the issuer's keys by which it may start one. */
const char *
record_of(const struct cli *cli)
{
	struct tool *const tool = tool_of(cli);

	if (cli->values[OPTION_RECORD] != NULL || !files_has(&tool->files, FILE_STATION))
		return cli->values[OPTION_RECORD];
	(void)snprintf(tool->record, sizeof(tool->record), "%s/" STATION_RECORD,
	    tool->files.named[FILE_STATION].path);
	return access(tool->record, F_OK) == 0 || t104_check_issuer(keys_of(cli)) == T104_OK ?
	    tool->record :
	    NULL;
}

enum outcome
find_record(struct cli *cli, const char **record)
{
	const enum outcome outcome =
	    cli->values[OPTION_RECORD] == NULL ? find_file(cli, FILE_STATION) : DONE;

	*record = record_of(cli);
	return outcome;
}

error_code
read_keys(const struct cli *cli)
{
	return files_read_keys(&tool_of(cli)->files);
}

enum outcome
find_keys(struct cli *cli)
{
	const enum outcome outcome = find_file(cli, FILE_KEYS);

	return outcome != DONE ? outcome : report(cli, read_keys(cli));
}

enum outcome
find_issuer_keys(struct cli *cli)
{
	const enum outcome outcome = find_keys(cli);

	return outcome != DONE ? outcome : report(cli, t104_check_issuer(keys_of(cli)));
}

const struct t104_keys *
keys_of(const struct cli *cli)
{
	return files_keys(files_of(cli));
}

struct wallet *
wallet_of(const struct cli *cli)
{
	struct wallet *const wallet = &tool_of(cli)->wallet;

	wallet->card = cli->card;
	wallet->keys = keys_of(cli);
	return wallet;
}

void
close_wallet(const struct cli *cli)
{
	tool_of(cli)->wallet = (struct wallet){ 0 };
}

enum outcome
find_blocklist(struct cli *cli, const char **path)
{
	const struct named_file *const file = &files_of(cli)->named[FILE_BLOCKLIST];
	const char *const option = cli->values[OPTION_BLOCKLIST];
	enum outcome outcome;

	*path = "";
	if (option != NULL && *option == '\0')
		return DONE;
	if ((outcome = find_file(cli, FILE_BLOCKLIST)) != DONE)
		return outcome;
	*path = file->path;
	return report(cli, file->error);
}
