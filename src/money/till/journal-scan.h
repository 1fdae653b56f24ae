/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Reading all of a journal that somebody may have tampered with. */
#ifndef TILL_JOURNAL_SCAN_H
#define TILL_JOURNAL_SCAN_H

#include "money/till/journal-row.h"

struct scanned_entry {
	struct journal_entry entry;
	struct entry_damage damage;
};

/* The scan ends early when either of these returns false. */
struct scan_visitor {
	bool (*visit)(const struct scanned_entry *scanned, void *context);
	bool (*may_go_on)(void *context); /* asked many times a second */
	void *context;
};

/*
 * Checks that the file is whole, and visits every row, the purse's even if they are damaged. It
 * changes no file, and holds no lock while visit runs.
 */
bool journal_scan(const char *path, const struct scan_visitor *visitor, struct failure *error);

#endif
