/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the files of the journal's commands share. */
#ifndef TOOL_JOURNAL_H
#define TOOL_JOURNAL_H

#include "tools/t104/wallet/till.h"

/* period.c. Reads --since and --until, in local time. An end that is not given is left open. */
enum outcome period_from_options(struct cli *cli, struct period *period);
struct period period_today(void);

/* totals.c */
enum outcome run_journal_totals(struct cli *cli);

#endif
