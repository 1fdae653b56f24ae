/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/clock.h"
#include "common/text.h"
#include "tools/cli/cli.h"

#include <poll.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

enum { LINE_MAX_LEN = 4096 };

bool
cli_on_terminal(void)
{
	return isatty(STDIN_FILENO) && isatty(STDERR_FILENO);
}

/* The clock alone says when the time is up, so that cli_overdue agrees afterwards. */
static bool
input_comes_by(struct cli_deadline deadline)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	int ready = 0;
	int64_t left_ms;

	while (ready == 0 && (left_ms = deadline.at_ms - clock_ms()) > 0)
		ready = poll(&input, 1, (int)left_ms);
	return ready == 1;
}

/* Like read, and fails when the deadline passes. */
static ssize_t
read_byte(uint8_t *byte, struct cli_deadline deadline)
{
	if (deadline.at_ms >= 0 && !input_comes_by(deadline))
		return -1;
	return read(STDIN_FILENO, byte, 1);
}

/* Byte by byte: stdio would keep a copy, and would swallow the answer to the next prompt. */
static struct secret *
read_line(struct cli_deadline deadline)
{
	struct secret *line = secret_new(LINE_MAX_LEN);
	ssize_t got = -1;
	size_t len = 0;

	while (line != NULL && len < LINE_MAX_LEN && !cli_interrupted() &&
	    (got = read_byte(line->data + len, deadline)) == 1 && line->data[len] != '\n')
		len++;
	if (line == NULL || got < 0 || (got == 0 && len == 0) || cli_interrupted()) {
		secret_free(&line);
		return NULL;
	}
	line->len = len > 0 && line->data[len - 1] == '\r' ? len - 1 : len;
	line->data[line->len] = '\0';
	return line;
}

static struct secret *
prompt_for_line(const char *prompt, bool hidden, struct cli_deadline deadline)
{
	struct termios before;
	struct secret *line;
	const bool terminal = tcgetattr(STDIN_FILENO, &before) == 0;

	if (terminal && hidden) {
		struct termios silent = before;

		silent.c_lflag &= ~(tcflag_t)ECHO;
		(void)tcsetattr(STDIN_FILENO, TCSANOW, &silent);
	}
	(void)fflush(stdout);
	(void)fputs(prompt, stderr);
	line = read_line(deadline);
	/* Half an answer must not reach the shell. */
	if (terminal && line == NULL && cli_overdue(deadline))
		(void)tcflush(STDIN_FILENO, TCIFLUSH);
	if (terminal && hidden)
		(void)tcsetattr(STDIN_FILENO, TCSANOW, &before);
	if (!terminal || hidden || line == NULL)
		(void)fputc('\n', stderr);
	return line;
}

struct secret *
cli_prompt(const char *prompt, bool hidden)
{
	return prompt_for_line(prompt, hidden, cli_deadline(CLI_FOREVER));
}

struct secret *
cli_prompt_until(const char *prompt, struct cli_deadline deadline)
{
	return prompt_for_line(prompt, false, deadline);
}

bool
cli_ask(const char *question)
{
	struct secret *line;
	struct cursor answer;
	bool yes;

	(void)fflush(stdout);
	(void)fputs(question, stderr);
	if ((line = cli_prompt(" [y/N] ", false)) == NULL)
		return false;
	answer = text_trim(cursor_over(line->data, line->len));
	yes = text_is(answer, "y") || text_is(answer, "yes");
	secret_free(&line);
	return yes;
}

enum outcome
cli_confirm(struct cli *cli, const char *question)
{
	if (cli->yes)
		return DONE;
	if (cli_ask(question))
		return DONE;
	return cli_fail(cli, REFUSED, "not-confirmed", "Answer y, or pass --yes.", "not confirmed");
}
