/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/cli.h"

#include <signal.h>

static volatile sig_atomic_t interrupted;

static void
note_interrupt(int signal_number)
{
	(void)signal_number;
	interrupted = 1;
}

void
cli_catch_interrupts(void)
{
	const struct sigaction once = { .sa_handler = note_interrupt,
		.sa_flags = (int)SA_RESETHAND };
	const struct sigaction always = { .sa_handler = note_interrupt };
	struct sigaction hangup;

	(void)sigaction(SIGINT, &once, NULL);
	(void)sigaction(SIGTERM, &once, NULL);
	/* A terminal that is closed hangs up twice, and under nohup the command must go on. */
	if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
		(void)sigaction(SIGHUP, &always, NULL);
	/* A closed pipe or a limit on files must fail the write, and not end us in mid-payment. */
	(void)signal(SIGPIPE, SIG_IGN);
	(void)signal(SIGXFSZ, SIG_IGN);
}

bool
cli_interrupted(void)
{
	return interrupted != 0;
}
