/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/command.h"

#include "common/text.h"

#include <string.h>

const struct cli_option cli_common_options[] = {
	[CLI_READER] = { "reader", "NAME|N",
	    "Use the reader whose name contains NAME, or reader number N." },
	[CLI_SERIAL] = { "serial", "SERIAL", "Use the card with this serial." },
	[CLI_WAIT] = { "wait", "SECONDS", "Wait for a card, for at most SECONDS if given.",
	    .value_optional = true },
	[CLI_JSON] = { "json", NULL, "Print one JSON object, also on failure." },
	[CLI_YES] = { "yes", NULL, "Do not ask before a step that cannot be undone." },
	[CLI_VERBOSE] = { "verbose", NULL,
	    "Log the header and status of each command to the card (APDU) on standard error. The log holds no secret." },
	[CLI_HELP] = { "help", NULL, "Show this page." },
	[CLI_VERSION] = { "version", NULL, "Show the version." },
	{ 0 },
};

const struct cli_command *
command_at(const struct cli_tables *tables, size_t index)
{
	for (const struct cli_command *const *table = tables->commands; *table != NULL; table++)
		for (const struct cli_command *command = *table; command->name != NULL; command++)
			if (index-- == 0)
				return command;
	return NULL;
}

const char *
command_name_in(const struct cli_command *group, const struct cli_command *command)
{
	const char *name = command->name;

	if (group != NULL) {
		const size_t len = strlen(group->name);

		if (strncmp(name, group->name, len) != 0 || name[len] != ' ')
			return NULL;
		name += len + 1;
	}
	return strchr(name, ' ') == NULL ? name : NULL;
}

static const struct cli_command *
find_in(const struct cli_tables *tables, const struct cli_command *group, const char *word)
{
	const struct cli_command *command;

	for (size_t i = 0; (command = command_at(tables, i)) != NULL; i++) {
		const char *const name = command_name_in(group, command);

		if (name != NULL && text_is(text_of(word), name))
			break;
	}
	return command;
}

const struct cli_command *
command_find(const struct cli_tables *tables, const char *const *words, size_t count, size_t *used)
{
	const struct cli_command *found = NULL;

	for (*used = 0; *used < count; ++*used) {
		const struct cli_command *const next = find_in(tables, found, words[*used]);

		if (next == NULL)
			break;
		found = next;
	}
	return found;
}

const struct cli_command *
command_resolve(const struct cli_tables *tables, const struct cli_command *command)
{
	const struct cli_command *member;

	if (command == NULL || command->run != NULL)
		return command;
	for (size_t i = 0; (member = command_at(tables, i)) != NULL; i++)
		if (member->is_default && command_name_in(command, member) != NULL)
			break;
	return member;
}

bool
command_operand_optional(const struct cli_command *command)
{
	return command->operand == NULL || command->operand[0] == '[';
}

bool
command_takes_several(const struct cli_command *command)
{
	return command->operand != NULL &&
	    (strstr(command->operand, "...") != NULL || strchr(command->operand, ' ') != NULL);
}

const struct cli_option *
option_find(const struct cli_option *options, struct cursor name)
{
	for (; options->name != NULL; options++)
		if (cursor_equals(name, options->name, strlen(options->name)))
			return options;
	return NULL;
}

bool
option_is_listed(const int *list, int option)
{
	for (; list != NULL && *list != CLI_END; list++)
		if (*list == option)
			return true;
	return false;
}

const struct cli_option *
command_option_at(const struct cli_tables *tables, const struct cli_command *command, size_t index)
{
	const int *const lists[] = { command != NULL ? command->required : NULL,
		command != NULL ? command->options : NULL };

	for (size_t i = 0; i < COUNT_OF(lists); i++)
		for (const int *option = lists[i]; option != NULL && *option != CLI_END; option++)
			if (index-- == 0)
				return &tables->options[*option];
	return index < CLI_COMMON_OPTIONS ? &cli_common_options[index] : NULL;
}
