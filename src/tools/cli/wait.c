/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Waiting for a card until a deadline. */
#include "common/clock.h"
#include "tools/cli/cli.h"

#include <time.h>

enum { PAUSE_MS = 50 };

struct cli_deadline
cli_deadline(int seconds)
{
	return (struct cli_deadline){ seconds < 0 ? -1 :
						    clock_ms() + (int64_t)seconds * MS_PER_SECOND };
}

bool
cli_overdue(struct cli_deadline deadline)
{
	return deadline.at_ms >= 0 && clock_ms() >= deadline.at_ms;
}

bool
cli_pause(struct cli *cli, struct cli_deadline deadline)
{
	const struct timespec pause = { .tv_nsec = (long)PAUSE_MS * NS_PER_MS };

	if (cli_interrupted() || cli_overdue(deadline))
		return false;
	(void)nanosleep(&pause, NULL);
	pcsc_detect_readers(&cli->pcsc, cli->context);
	return true;
}
