/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The key file, the journal and the blocklist of this run, and the wallet that the keys open. */
#include "tools/t104/tool.h"

static const enum option options[TILL_FILE_COUNT] = {
	[FILE_KEYS] = OPTION_KEYS,
	[FILE_JOURNAL] = OPTION_JOURNAL,
	[FILE_BLOCKLIST] = OPTION_BLOCKLIST,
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
	const char *const path = cli->values[options[file]];

	if (path != NULL && *path == '\0')
		return cli_fail(cli, USAGE, "usage", NULL, "--%s needs the name of a file",
		    cli->program->tables.options[options[file]].name);
	if (path != NULL)
		files_name(files, file, path);
	files_find_in_environment(files);
	return files_has(files, file) ? DONE : find_in_settings(cli);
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
