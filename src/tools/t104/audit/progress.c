/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/clock.h"
#include "tools/t104/audit/audit.h"

#include <stdio.h>
#include <unistd.h>

enum { REDRAW_MS = 200, LINE_WIDTH = 60 };

bool
progress_show(const struct audit_progress *progress, void *context)
{
	struct progress_line *const line = context;
	const int64_t now = clock_ms();
	char text[LINE_WIDTH + 1];

	if ((now >= line->next_ms || progress->stage != line->stage) && isatty(STDERR_FILENO)) {
		if (progress->stage == AUDIT_READING)
			(void)snprintf(text, sizeof(text),
			    "Reading journal %zu of %zu: %zu entries", progress->done + 1,
			    progress->total, progress->entries);
		else
			(void)snprintf(text, sizeof(text), "Checking receipt %zu of %zu",
			    progress->done + 1, progress->total);
		(void)fprintf(stderr, "\r%-*s", LINE_WIDTH, text);
		*line = (struct progress_line){ true, progress->stage, now + REDRAW_MS };
	}
	return !cli_interrupted();
}

void
progress_clear(const struct progress_line *line)
{
	if (line->shown)
		(void)fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
}
