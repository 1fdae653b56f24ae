/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The line that shows on a terminal how far long work has come. */
#include "common/clock.h"
#include "tools/t104/tool.h"

#include <stdio.h>
#include <unistd.h>

enum { REDRAW_MS = 200, LINE_WIDTH = 60 };

static struct progress_line *
line_of(const struct cli *cli)
{
	return &((struct tool *)cli->program->state)->progress;
}

bool
progress_show(const struct audit_progress *progress, void *context)
{
	struct progress_line *const line = line_of(context);
	const int64_t now = clock_ms();
	char text[LINE_WIDTH + 1];

	if ((now >= line->next_ms || progress->stage != line->stage) && isatty(STDERR_FILENO)) {
		if (progress->stage == AUDIT_READING)
			(void)snprintf(text, sizeof(text),
			    "Reading journal %zu of %zu: %zu entries", progress->done + 1,
			    progress->total, progress->entries);
		else if (progress->stage == AUDIT_COPYING)
			(void)snprintf(text, sizeof(text), "Copying: %zu of %zu KiB",
			    progress->done >> 10, progress->total >> 10);
		else
			(void)snprintf(text, sizeof(text), "Checking receipt %zu of %zu",
			    progress->done + 1, progress->total);
		(void)fprintf(stderr, "\r%-*s", LINE_WIDTH, text);
		*line = (struct progress_line){ true, progress->stage, now + REDRAW_MS };
	}
	return !cli_interrupted();
}

void
progress_clear(const struct cli *cli)
{
	if (line_of(cli)->shown)
		(void)fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
	line_of(cli)->shown = false;
}

void
progress_warn(const char *text, void *context)
{
	progress_clear(context);
	cli_warn(context, "%s", text);
}
