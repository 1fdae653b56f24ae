/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/complete.h"

#include "common/text.h"

#include <stdio.h>
#include <string.h>

static void
offer(const char *dashes, struct cursor word, const char *partial)
{
	struct cursor rest = word;

	if (cursor_equals(cursor_take(&rest, strlen(partial)), partial, strlen(partial)))
		(void)printf("%s%.*s\n", dashes, (int)word.left, (const char *)word.next);
}

static void
offer_choices(const char *choices, const char *partial)
{
	if (choices == NULL)
		return;
	if (strcmp(choices, CLI_FILES) == 0)
		(void)puts(CLI_FILES);
	else
		for (struct cursor rest = text_of(choices); rest.left > 0;)
			offer("", text_split(&rest, " "), partial);
}

/* The partial word comes without its dashes. */
static void
offer_options(const struct cli_tables *tables, const struct line *line, const char *partial)
{
	const struct cli_command *const command = command_resolve(tables, line->command);
	const struct cursor name = cursor_over(partial, strcspn(partial, "="));
	const struct cli_option *option;

	if (partial[name.left] == '=') {
		option = option_find(tables->options, name);
		offer_choices(option != NULL ? option->choices : NULL, partial + name.left + 1);
		return;
	}
	for (size_t i = 0; (option = command_option_at(tables, command, i)) != NULL; i++)
		offer("--", text_of(option->name), partial);
}

static void
offer_commands(const struct cli_tables *tables, const struct line *line, const char *partial)
{
	const struct cli_command *command;

	for (size_t i = 0; (command = command_at(tables, i)) != NULL; i++)
		if (command_name_in(line->command, command) != NULL)
			offer("", text_of(command_name_in(line->command, command)), partial);
	if (line->command == NULL && line->common[CLI_HELP] == NULL)
		offer("", text_of("help"), partial);
}

void
complete_print(const struct cli_tables *tables, const struct line *line, const char *partial)
{
	const struct cli_command *const command = line->command;

	if (line->pending != NULL) {
		offer_choices(line->pending->choices, partial);
	} else if (partial[0] == '-') {
		offer_options(tables, line, partial + strspn(partial, "-"));
	} else if (command == NULL || command->run == NULL) {
		if (line->operand_count == 0)
			offer_commands(tables, line, partial);
	} else if (line->operand_count == 0 || command_takes_several(command)) {
		offer_choices(command->choices, partial);
	}
}
