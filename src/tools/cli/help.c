/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/help.h"

#include "common/text.h"

#include <stdio.h>

enum { WIDTH = 80, TEXT_COLUMN = 25, GAP = 2 };

/* Goes on from the column, and starts each further line at the indent. */
static void
print_wrapped(const char *text, int column, int indent)
{
	for (struct cursor rest = text_of(text); rest.left > 0;) {
		const struct cursor word = text_split(&rest, " ");

		if (column > indent && column + 1 + (int)word.left > WIDTH) {
			(void)putchar('\n');
			column = 0;
		}
		column += printf("%*s%.*s", column > indent ? 1 : indent - column, "",
		    (int)word.left, (const char *)word.next);
	}
	(void)putchar('\n');
}

static void
print_paragraph(const char *text)
{
	if (text == NULL)
		return;
	(void)putchar('\n');
	print_wrapped(text, 0, 0);
}

/* Ends a line of a list, whose term reaches up to the column. */
static void
print_explanation(const char *text, int column)
{
	if (column + GAP > TEXT_COLUMN) {
		(void)putchar('\n');
		column = 0;
	}
	print_wrapped(text, column, TEXT_COLUMN);
}

static int
print_option(const char *before, const struct cli_option *option)
{
	if (option->value == NULL)
		return printf("%s--%s", before, option->name);
	return printf(option->value_optional ? "%s--%s[=%s]" : "%s--%s %s", before, option->name,
	    option->value);
}

static int
print_command(const char *before, const struct cli_command *command)
{
	if (command->operand == NULL)
		return printf("%s%s", before, command->name);
	return printf("%s%s %s", before, command->name, command->operand);
}

static void
print_usage(const struct cli_program *program, const struct cli_command *command)
{
	(void)printf("Usage: %s", program->name);
	if (command != NULL)
		(void)print_command(" ", command);
	if (command == NULL || command->run == NULL)
		(void)printf(
		    command_resolve(&program->tables, command) != NULL ? " [COMMAND]" : " COMMAND");
	else
		for (const int *each = command->required; each != NULL && *each != CLI_END; each++)
			(void)print_option(" ", &program->tables.options[*each]);
	(void)puts(" [OPTION]...");
}

static void
print_commands(const struct cli_program *program, const struct cli_command *group)
{
	const struct cli_command *const usual = command_resolve(&program->tables, group);
	const struct cli_command *command;

	(void)puts("\nCommands:");
	for (size_t i = 0; (command = command_at(&program->tables, i)) != NULL; i++)
		if (command->run != NULL &&
		    (group == NULL || command_name_in(group, command) != NULL))
			print_explanation(command->summary, print_command("  ", command));
	(void)putchar('\n');
	if (group != NULL && usual != NULL)
		(void)printf("\"%s\" alone means \"%s\".\n", group->name, usual->name);
	(void)printf("For a command's own options, run \"%s help %s%sCOMMAND\".\n", program->name,
	    group != NULL ? group->name : "", group != NULL ? " " : "");
}

static void
print_options(const struct cli_tables *tables, const struct cli_command *command)
{
	const struct cli_option *option;

	for (size_t i = 0; (option = command_option_at(tables, command, i)) != NULL; i++) {
		if (option == cli_common_options)
			(void)puts("\nOptions of every command:");
		else if (i == 0)
			(void)puts("\nOptions:");
		print_explanation(option->help, print_option("  ", option));
	}
}

static void
print_examples(const struct cli_program *program, const char *examples)
{
	if (examples == NULL)
		return;
	(void)puts("\nExamples:");
	for (struct cursor rest = text_of(examples); rest.left > 0;) {
		const struct cursor line = text_split(&rest, "\n");

		(void)printf("  %s %.*s\n", program->name, (int)line.left, (const char *)line.next);
	}
}

void
help_print(const struct cli_program *program, const struct cli_command *command)
{
	print_usage(program, command);
	print_paragraph(command != NULL ? command->summary : program->summary);
	print_paragraph(command != NULL ? command->details : NULL);
	if (command == NULL || command->run == NULL)
		print_commands(program, command);
	print_options(&program->tables, command);
	print_examples(program, command != NULL ? command->examples : program->examples);
	if (command == NULL)
		print_paragraph(
		    "Exit status: 0 done, 1 refused or failed, 2 usage, 3 no card, 4 outcome unknown.");
}
