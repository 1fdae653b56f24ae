/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/dispatch.h"

#include "common/text.h"
#include "tools/cli/cli.h"
#include "tools/cli/misuse.h"

#include <string.h>

enum { WAIT_MAX = 1000000 };

static enum outcome
apply_common(struct cli *cli, const struct line *line)
{
	const char *const serial = line->common[CLI_SERIAL];
	const char *const wait = line->common[CLI_WAIT];
	const size_t serial_len = cli->program->serial_len;
	uint64_t seconds = 0;

	cli->reader = line->common[CLI_READER];
	cli->yes = line->common[CLI_YES] != NULL;
	cli->verbose = line->common[CLI_VERBOSE] != NULL;
	cli->wait_given = wait != NULL;
	if (wait != NULL && *wait != '\0' && !text_to_number(text_of(wait), WAIT_MAX, &seconds))
		return misuse(cli, line, "--wait takes a number of seconds, not ", wait);
	cli->wait = wait != NULL && *wait == '\0' ? CLI_FOREVER : (int)seconds;
	if (serial == NULL)
		return DONE;
	if (serial_len == 0)
		return misuse(
		    cli, line, "these cards have no serial; choose one with --reader", "");
	cli->serial.len = serial_len;
	if (!text_to_exact_bytes(text_of(serial), cli->serial.value, serial_len))
		return cli_fail(cli, USAGE, "bad-serial", NULL,
		    "a serial has %zu digits, unlike \"%s\"", 2 * serial_len, serial);
	return DONE;
}

static enum outcome
apply_options(struct cli *cli, const struct line *line, const struct cli_command *command)
{
	const struct cli_option *const options = cli->program->tables.options;

	for (int i = 0; options[i].name != NULL; i++) {
		const bool required = option_is_listed(command->required, i);

		cli->values[i] = line->values[i];
		if (required && cli->values[i] == NULL)
			return cli_fail(cli, USAGE, "usage", options[i].help,
			    "this command needs --%s %s", options[i].name, options[i].value);
		if (cli->values[i] != NULL && !required && !options[i].everywhere &&
		    !option_is_listed(command->options, i))
			return misuse(cli, line, "this command does not take --", options[i].name);
	}
	return DONE;
}

/* Extra words are not repeated in a message, since they may be a PIN. */
static enum outcome
apply_operands(struct cli *cli, const struct line *line, const struct cli_command *command)
{
	struct writer joined = writer_over(cli->joined, sizeof(cli->joined));

	cli->operands = line->operands;
	cli->operand_count = line->operand_count;
	if (line->operand_count == 0 && !command_operand_optional(command))
		return misuse(cli, line, "an argument is missing after: ", command->name);
	if (line->operand_count == 0 || command_takes_several(command))
		return DONE;
	for (size_t i = 0; i < line->operand_count; i++)
		writer_printf(&joined, "%s%s", i > 0 ? " " : "", line->operands[i]);
	if (joined.failed || command->operand == NULL)
		return misuse(cli, line, "unexpected argument after: ", command->name);
	cli->operand = cli->joined;
	return DONE;
}

/* In "pay --wait 5" the number is the amount. In "pay 5 --wait 10" there is one too many. */
static bool
number_is_spare(const struct line *line)
{
	const struct cli_command *const command = line->command;

	if (line->after_wait == NULL)
		return false;
	if (command == NULL || command->run == NULL)
		return line->operands[0] == line->after_wait ||
		    (line->operand_count > 2 && text_is_digits(text_of(line->operands[1])));
	return command->operand == NULL || line->operand_count > 1;
}

static bool
refused_its_input(const struct cli *cli, enum outcome outcome)
{
	const char *const code = cli_text_of(json_object_get(cli->result, "error"), "code");

	return outcome == USAGE && strncmp(code, "bad-", strlen("bad-")) == 0;
}

enum outcome
dispatch(struct cli *cli, const struct line *line)
{
	const struct cli_command *const command =
	    command_resolve(&cli->program->tables, line->command);
	const bool spare = number_is_spare(line);
	enum outcome outcome;

	/* Only the command can tell whether "--wait 10 min" holds its operand. */
	if (spare && (command == NULL || !command->spaced))
		return misuse_wait(cli, line);
	if (command == NULL || (command != line->command && line->operand_count > 0))
		return misuse_command(cli, line);
	outcome = apply_common(cli, line);
	if (outcome == DONE)
		outcome = apply_operands(cli, line, command);
	if (outcome == DONE)
		outcome = apply_options(cli, line, command);
	if (outcome != DONE)
		return outcome;
	outcome = command->run(cli);
	return spare && refused_its_input(cli, outcome) ? misuse_wait(cli, line) : outcome;
}
