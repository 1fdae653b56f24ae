/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/journal-scan.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

enum { BATCH = 256 };

struct scan {
	struct database journal;
	sqlite3_stmt *query;
	int64_t next; /* the lowest number that has not been read */
	bool finished;
	size_t count;
	struct scanned_entry batch[BATCH];
};

static bool
take_row(struct scan *scan, struct failure *error)
{
	struct scanned_entry *const row = &scan->batch[scan->count++];
	const struct journal_entry *const entry = &row->entry;

	row->damage = entry_salvage(scan->query, &row->entry);
	/* Numbers that go back would have us read in a circle. */
	if (entry->number < scan->next || entry->number == INT64_MAX ||
	    (row->damage.columns && entry->transfer.wallet != T104_PURSE))
		return failure_set(error, T104_ERR_JOURNAL_DAMAGED,
		    "%s: entry %" PRId64 " of the journal is damaged", scan->journal.path,
		    entry->number);
	scan->next = entry->number + 1;
	return true;
}

/* The lock lasts from the first step to the reset. */
static bool
read_batch(struct scan *scan, struct failure *error)
{
	bool ok = true;

	(void)sqlite.bind_int64(scan->query, 1, scan->next);
	for (scan->count = 0; ok && !scan->finished && scan->count < BATCH;) {
		const int status = sqlite.step(scan->query);

		if (status == SQLITE_ROW)
			ok = take_row(scan, error);
		else if (status == SQLITE_DONE)
			scan->finished = true;
		else
			ok = database_fail(&scan->journal, error);
	}
	(void)sqlite.reset(scan->query);
	return ok;
}

bool
journal_scan(const char *path, const struct scan_visitor *visitor, struct failure *error)
{
	struct scan *const scan = calloc(1, sizeof(*scan));
	bool wanted = true;
	bool ok;

	if (scan == NULL)
		return failure_set_file(error, path, ENOMEM);
	scan->next = INT64_MIN;
	ok = database_open(&scan->journal, path, DATABASE_READ, error);
	scan->journal.may_go_on = visitor->may_go_on;
	scan->journal.context = visitor->context;
	/* The check looks every row up in the indexes, which should fit into the cache. */
	if (ok)
		(void)sqlite.exec(
		    scan->journal.handle, "PRAGMA cache_size = -24000", NULL, NULL, NULL);
	if (ok && database_check_whole(&scan->journal, error))
		scan->query = database_prepare(&scan->journal,
		    "SELECT " ENTRY_COLUMNS " FROM entry WHERE number >= ?1 ORDER BY number",
		    error);
	ok = scan->query != NULL;
	while (ok && wanted && !scan->finished) {
		ok = read_batch(scan, error);
		for (size_t i = 0; ok && wanted && i < scan->count; i++)
			wanted = visitor->visit(&scan->batch[i], visitor->context);
	}
	database_release(scan->query);
	database_close(&scan->journal);
	free(scan);
	return ok;
}
