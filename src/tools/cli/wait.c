/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Waiting for a card until a deadline. */
#include "reader/wait.h"
#include "common/clock.h"
#include "tools/cli/cli.h"

/* No signal ends a wait inside PC/SC, so this is also how soon Ctrl-C is noticed. */
enum { BACKSTOP_MS = 200 };

/* A wait must not outlast a suspend, after which it would charge another customer. */
struct cli_deadline
cli_deadline(int seconds)
{
	return (struct cli_deadline){
		seconds < 0 ? -1 : clock_since_boot_ms() + (int64_t)seconds * MS_PER_SECOND
	};
}

bool
cli_overdue(struct cli_deadline deadline)
{
	return deadline.at_ms >= 0 && clock_since_boot_ms() >= deadline.at_ms;
}

bool
cli_pause(struct cli *cli, struct cli_deadline deadline)
{
	struct wait wait;

	if (cli_interrupted() || cli_overdue(deadline))
		return false;
	wait_init(&wait, BACKSTOP_MS);
	if (deadline.at_ms >= 0)
		wait_end_by(&wait, clock_ms() + deadline.at_ms - clock_since_boot_ms());
	cli->has_paused = true;
	for (unsigned int i = 0; i < READERS_MAX; i++) {
		const sc_reader_t *const reader = cli_fitting_reader(cli, i);

		if (reader == NULL)
			continue;
		wait_add(&wait, reader->name, &cli->sightings[i]);
		wait_end_by(&wait, tap_next_look(&cli->guards[i], &cli->sightings[i]));
	}
	if (!wait_run(&wait, &cli->pcsc))
		pcsc_detect_readers(&cli->pcsc, cli->context);
	return true;
}
