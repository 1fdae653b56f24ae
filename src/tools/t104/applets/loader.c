/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/t104/applets/loader.h"

#include <stdio.h>
#include <unistd.h>

/* The cursor goes back to the start of the line, so that any message overwrites it. */
static void
show_progress(size_t done, size_t total, void *context)
{
	char line[64] = "";

	(void)context;
	if (done < total)
		(void)snprintf(line, sizeof(line), "Loading: %zu of %zu bytes", done, total);
	(void)fprintf(stderr, "%-32s\r", line);
}

enum outcome
open_loader(struct cli *cli, struct loader *loader, const char *cap)
{
	const char *const card_keys = cli->values[OPTION_CARD_KEYS];
	struct failure error;

	*loader = (struct loader){ keys_of(cli), .any_imports = cli->values[OPTION_FORCE] != NULL };
	if (isatty(STDERR_FILENO) && !cli->verbose)
		loader->progress.report = show_progress;
	if (card_keys != NULL && !loader_read_keys(loader, card_keys, &error))
		return report_failure(cli, &error);
	if (cap != NULL && !loader_read_cap(loader, cap, &error))
		return report_failure(cli, &error);
	return DONE;
}

enum outcome
confirm_locking(struct cli *cli, const char *cards)
{
	char question[160];

	(void)snprintf(question, sizeof(question),
	    "If you lose the issuer's key, no applet on %s can ever be changed. Go on and lock?",
	    cards);
	return cli_confirm(cli, question);
}

/* A script cannot be asked, and its --lock is plain enough. */
enum outcome
open_loader_for_batch(struct cli *cli, struct batch *batch)
{
	const enum outcome outcome = open_loader(cli, &batch->loader, cli->values[OPTION_INSTALL]);
	struct failure error;

	if (outcome != DONE)
		return outcome;
	batch->order.lock = cli->values[OPTION_LOCK] != NULL;
	if (!loader_check_wallet(&batch->loader, &error))
		return report_failure(cli, &error);
	if (batch->order.lock && !loader_check_can_lock(&batch->loader, &error))
		return report_failure(cli, &error);
	return batch->order.lock && cli_on_terminal() ? confirm_locking(cli, "these cards") : DONE;
}
