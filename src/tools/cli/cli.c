/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A tool's run, from its arguments to its exit status. */
#include "tools/cli/cli.h"

#include "tools/cli/complete.h"
#include "tools/cli/dispatch.h"
#include "tools/cli/help.h"
#include "tools/cli/misuse.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static enum outcome
show_help(struct cli *cli, const struct cli_command *command)
{
	cli->json = false;
	help_print(cli->program, command);
	return DONE;
}

static enum outcome
show_version(struct cli *cli)
{
	cli_say(cli, "%s " PACKAGE_VERSION "\n", cli->program->name);
	cli_set(cli, "version", json_string(PACKAGE_VERSION));
	return DONE;
}

/* Scripts give such a command its options, so help beside them came in as its operand. */
static bool
is_asked_to_judge(const struct cli *cli, const struct line *line)
{
	if (line->command == NULL || !line->command->judges)
		return false;
	for (size_t i = 0; cli->program->tables.options[i].name != NULL; i++)
		if (line->values[i] != NULL)
			return true;
	return false;
}

static enum outcome
obey(struct cli *cli, const struct line *line)
{
	const bool unknown_command =
	    line->operand_count > 0 && (line->command == NULL || line->command->run == NULL);

	if (line->fault != LINE_OK)
		return misuse_option(cli, line);
	if (is_asked_to_judge(cli, line))
		return dispatch(cli, line);
	if (line->overview)
		return show_help(cli, NULL);
	if (line->common[CLI_HELP] != NULL)
		return unknown_command ? misuse_command(cli, line) : show_help(cli, line->command);
	if (line->common[CLI_VERSION] != NULL)
		return show_version(cli);
	return dispatch(cli, line);
}

static enum outcome
run(struct cli *cli, char *const *args, size_t count)
{
	const struct cli_tables *const tables = &cli->program->tables;
	const bool completing = count >= 2 && strcmp(args[0], "--complete") == 0;
	enum outcome outcome = DONE;
	struct line line;

	/* Looked for apart, so that any mistake in the line is reported as JSON too. */
	for (size_t i = 0; i < count && !completing; i++)
		cli->json = cli->json || strcmp(args[i], "--json") == 0;
	if (!line_read(&line, tables, completing ? args + 1 : args, completing ? count - 2 : count))
		outcome = cli_fail(cli, REFUSED, "memory", NULL, "out of memory");
	else if (completing)
		complete_print(tables, &line, args[count - 1]);
	else
		outcome = obey(cli, &line);
	line_free(&line);
	return outcome;
}

/*
 * A file of PINs would take the number of a closed stream, and our messages would overwrite it.
 * The stand-in is opened the wrong way round, so that using the stream still fails.
 */
static bool
reserve_standard_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 &&
		    open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) != fd)
			return false;
	return true;
}

int
cli_main(const struct cli_program *program, int argc, char *argv[])
{
	struct cli cli = { .program = program, .result = json_pack("{sb}", "ok", true) };
	enum outcome outcome;

	cli_catch_interrupts();
	if (reserve_standard_streams())
		outcome = run(&cli, argv + 1, argc > 0 ? (size_t)argc - 1 : 0);
	else
		outcome = cli_fail(&cli, REFUSED, "file", NULL, "cannot open /dev/null");
	cli_disconnect(&cli);
	pcsc_close(&cli.pcsc);
	if (cli.context != NULL)
		(void)sc_release_context(cli.context);
	return (int)cli_finish(&cli, outcome);
}
