/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/misuse.h"

#include "common/spelling.h"
#include "common/text.h"
#include "tools/cli/cli.h"

#include <string.h>

/* A longer number is not repeated, since it may be a PIN. */
enum { HINT_MAX = 2048, REPEATED_DIGITS_MAX = 5 };

static void
point_to_help(struct writer *hint, const struct cli *cli, const struct line *line)
{
	writer_printf(hint, "See %s ", cli->program->name);
	if (line->command != NULL)
		writer_printf(hint, "%s ", line->command->name);
	writer_printf(hint, "--help.");
}

enum outcome
misuse(struct cli *cli, const struct line *line, const char *problem, const char *subject)
{
	char text[HINT_MAX] = "";
	struct writer hint = writer_over(text, sizeof(text));

	point_to_help(&hint, cli, line);
	return cli_fail(cli, USAGE, "usage", text, "%s%s", problem, subject);
}

static void
suggest_option(struct writer *hint, const struct cli_tables *tables, const struct line *line)
{
	const struct cli_command *const command = command_resolve(tables, line->command);
	struct guess guess = { .typed = line->faulty_option };
	const struct cli_option *option;

	for (size_t i = 0; (option = command_option_at(tables, command, i)) != NULL; i++)
		guess_consider(&guess, option->name, option->name);
	/* The mistyped option's value may have hidden the command. */
	for (option = tables->options; command == NULL && option->name != NULL; option++)
		guess_consider(&guess, option->name, option->name);
	if (guess.best != NULL)
		writer_printf(hint, "Did you mean --%s?\n", guess.best);
	for (size_t i = 0; (option = command_option_at(tables, command, i)) != NULL; i++)
		writer_printf(hint, "%s--%s", i == 0 ? "The options are: " : ", ", option->name);
	writer_printf(hint, ".\n");
}

enum outcome
misuse_option(struct cli *cli, const struct line *line)
{
	static const char *const problems[] = {
		[LINE_NO_SUCH_OPTION] = "no such option:",
		[LINE_VALUE_MISSING] = "a value is missing after",
		[LINE_VALUE_UNWANTED] = "no value goes with",
	};
	char text[HINT_MAX] = "";
	struct writer hint = writer_over(text, sizeof(text));

	if (line->fault == LINE_NO_SUCH_OPTION)
		suggest_option(&hint, &cli->program->tables, line);
	point_to_help(&hint, cli, line);
	return cli_fail(cli, USAGE, "usage", text, "%s --%.*s", problems[line->fault],
	    (int)line->faulty_option.left, (const char *)line->faulty_option.next);
}

/* The group's own commands come first. Then "pay" alone still finds "wallet pay". */
static const char *
guess_command(const struct cli_tables *tables, const struct cli_command *group, const char *word)
{
	struct guess guess = { .typed = text_of(word) };
	const struct cli_command *command;

	for (size_t i = 0; (command = command_at(tables, i)) != NULL; i++)
		if (command_name_in(group, command) != NULL)
			guess_consider(&guess, command_name_in(group, command), command->name);
	for (size_t i = 0; group == NULL && (command = command_at(tables, i)) != NULL; i++)
		if (strchr(command->name, ' ') != NULL)
			guess_consider(&guess, strrchr(command->name, ' ') + 1, command->name);
	return guess.best;
}

static void
list_commands(struct writer *hint, const struct cli_tables *tables, const struct cli_command *group)
{
	const char *before = "The commands are: ";
	const struct cli_command *command;

	for (size_t i = 0; (command = command_at(tables, i)) != NULL; i++) {
		if (command_name_in(group, command) != NULL) {
			writer_printf(hint, "%s%s", before, command_name_in(group, command));
			before = ", ";
		}
	}
	writer_printf(hint, ".\n");
}

enum outcome
misuse_command(struct cli *cli, const struct line *line)
{
	const struct cli_tables *const tables = &cli->program->tables;
	const struct cli_command *const group = line->command;
	const char *const word = line->operand_count > 0 ? line->operands[0] : NULL;
	const char *const meant = word != NULL ? guess_command(tables, group, word) : NULL;
	char text[HINT_MAX] = "";
	struct writer hint = writer_over(text, sizeof(text));

	if (meant != NULL)
		writer_printf(&hint, "Did you mean \"%s\"?\n", meant);
	list_commands(&hint, tables, group);
	point_to_help(&hint, cli, line);
	if (word == NULL)
		return cli_fail(cli, USAGE, "usage", text, "no command given");
	if (group == NULL)
		return cli_fail(cli, USAGE, "usage", text, "no such command: %s", word);
	/* A word that is like no command is not repeated, since it may be a PIN. */
	if (meant == NULL)
		return cli_fail(cli, USAGE, "usage", text, "%s has no such command", group->name);
	return cli_fail(cli, USAGE, "usage", text, "no such command: %s %s", group->name, word);
}

enum outcome
misuse_wait(struct cli *cli, const struct line *line)
{
	return cli_fail(cli, USAGE, "usage", NULL,
	    "--wait takes its seconds after an equals sign: write --wait=%s",
	    strlen(line->after_wait) <= REPEATED_DIGITS_MAX ? line->after_wait : "SECONDS");
}
