/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/journal.h"

#include "money/till/journal-row.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define SELECT_ENTRIES "SELECT " ENTRY_COLUMNS " FROM entry WHERE "
/* If a backup was copied over the file meanwhile, the number may be another entry's by now. */
#define STORE_RESULT                                                                                                               \
	"UPDATE entry SET id = ?3, state = ?7, reason = ?8, balance = ?10, receipt = ?16, seen_later = coalesce(?18, seen_later) " \
	"WHERE number = ?1 AND serial = ?4 AND kind = ?5 AND balance_before IS ?9"

enum { BATCH = 256 };

/* Reads up to max entries, and frees the query. */
static bool
read_entries(struct database *journal, sqlite3_stmt *query, struct journal_entry *entries,
    size_t max, size_t *count, struct failure *error)
{
	bool ok = true;

	for (*count = 0; ok && *count < max; (*count)++) {
		const int status = sqlite.step(query);

		if (status == SQLITE_DONE)
			break;
		if (status != SQLITE_ROW)
			ok = database_fail(journal, error);
		else if (!entry_read(query, &entries[*count]))
			ok = failure_set(error, T104_ERR_JOURNAL_DAMAGED,
			    "%s: entry %" PRId64 " of the journal is damaged", journal->path,
			    entries[*count].number);
	}
	database_release(query);
	return ok;
}

/* The query may use the text as ?1 and the number as ?2. */
static bool
find(struct database *journal, const char *sql, const char *text, int64_t number,
    struct journal_entry *entry, struct failure *error)
{
	sqlite3_stmt *const query = database_prepare(journal, sql, error);
	size_t count = 0;

	entry->number = 0;
	if (query == NULL)
		return false;
	(void)sqlite.bind_text(query, 1, text, -1, SQLITE_TRANSIENT);
	(void)sqlite.bind_int64(query, 2, number);
	return read_entries(journal, query, entry, 1, &count, error);
}

bool
journal_get(
    struct database *journal, int64_t number, struct journal_entry *entry, struct failure *error)
{
	return find(journal, SELECT_ENTRIES "number = ?2", NULL, number, entry, error);
}

bool
journal_last_number(struct database *journal, int64_t *number, struct failure *error)
{
	struct journal_entry last;

	if (!find(journal, SELECT_ENTRIES "1 ORDER BY number DESC", NULL, 0, &last, error))
		return false;
	*number = last.number;
	return true;
}

bool
journal_next_open(struct database *journal, const char *serial, int64_t after,
    struct journal_entry *entry, struct failure *error)
{
	/* The + keeps SQLite on the small index of open entries, and off the whole table. */
	return find(journal,
	    SELECT_ENTRIES
	    "state = 'open' AND (?1 IS NULL OR serial = ?1) AND +number > ?2 "
	    "ORDER BY +number",
	    serial, after, entry, error);
}

bool
journal_next_untold(struct database *journal, const char *serial, int64_t after,
    struct journal_entry *entry, struct failure *error)
{
	return find(journal,
	    SELECT_ENTRIES IS_UNTOLD
	    " AND (?1 IS NULL OR serial = ?1) AND +number > ?2 ORDER BY +number",
	    serial, after, entry, error);
}

bool
journal_next_of_card(struct database *journal, const char *serial, int64_t after,
    struct journal_entry *entry, struct failure *error)
{
	return find(journal, SELECT_ENTRIES "serial = ?1 AND number > ?2 ORDER BY number", serial,
	    after, entry, error);
}

bool
journal_last_of_card(struct database *journal, const char *serial, int64_t from,
    struct journal_entry *entry, struct failure *error)
{
	return find(journal,
	    SELECT_ENTRIES
	    "serial = ?1 AND number >= ?2 AND state IN ('open', 'done') "
	    "AND kind IN ('pay', 'load', 'cash-out') ORDER BY number DESC",
	    serial, from, entry, error);
}

bool
journal_next_load(struct database *journal, const char *start, int64_t after,
    struct journal_entry *entry, struct failure *error)
{
	return find(journal,
	    SELECT_ENTRIES
	    "id >= ?1 AND id < ?1 || '~' AND kind = 'load' AND +number > ?2 ORDER BY +number",
	    start, after, entry, error);
}

bool
journal_find_sale(struct database *journal, const char *id, bool refund,
    struct journal_entry *entry, struct failure *error)
{
	return find(journal,
	    SELECT_ENTRIES
	    "id = ?1 AND (kind IN ('refund', 'load-refund')) = ?2 ORDER BY number DESC",
	    id, refund, entry, error);
}

bool
journal_visit_sale(struct database *journal, const uint8_t sale[T104_SALE_LEN],
    void (*visit)(const struct journal_entry *entry, void *context), void *context,
    struct failure *error)
{
	struct journal_entry entry = { 0 };

	for (size_t count = 1; count > 0;) {
		sqlite3_stmt *const query = database_prepare(
		    journal, SELECT_ENTRIES "sale = ?1 AND number > ?2 ORDER BY number", error);

		if (query == NULL)
			return false;
		(void)sqlite.bind_blob(query, 1, sale, T104_SALE_LEN, SQLITE_STATIC);
		(void)sqlite.bind_int64(query, 2, entry.number);
		if (!read_entries(journal, query, &entry, 1, &count, error))
			return false;
		if (count > 0)
			visit(&entry, context);
	}
	return true;
}

bool
journal_add(
    struct database *journal, struct journal_entry *entry, int64_t known, struct failure *error)
{
	sqlite3_stmt *const insert = database_prepare(journal,
	    "INSERT INTO entry (" ENTRY_COLUMNS
	    ") "
	    "SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18 "
	    "WHERE NOT EXISTS (SELECT 1 FROM entry WHERE number > :known AND "
	    "(id = ?3 OR (serial = ?4 AND state = 'open')))",
	    error);

	entry->number = 0;
	if (insert == NULL)
		return false;
	entry_bind(insert, entry);
	(void)sqlite.bind_int64(insert, sqlite.bind_parameter_index(insert, ":known"), known);
	if (!database_finish(journal, insert, error))
		return false;
	if (sqlite.changes(journal->handle) > 0)
		entry->number = sqlite.last_insert_rowid(journal->handle);
	return true;
}

static bool
update(struct database *journal, const char *sql, const struct journal_entry *entry,
    struct failure *error)
{
	sqlite3_stmt *const statement = database_prepare(journal, sql, error);

	if (statement == NULL)
		return false;
	entry_bind(statement, entry);
	return database_finish(journal, statement, error);
}

bool
journal_conclude(struct database *journal, const struct journal_entry *entry, struct failure *error)
{
	if (!update(journal, STORE_RESULT, entry, error))
		return false;
	if (sqlite.changes(journal->handle) == 0)
		return failure_set(error, T104_ERR_JOURNAL,
		    "%s: the journal was replaced during the sale", journal->path);
	return true;
}

bool
journal_settle(struct database *journal, const struct journal_entry *entry, struct failure *error)
{
	return update(journal, STORE_RESULT " AND state = 'open'", entry, error);
}

static bool
read_batch(struct database *journal, struct period period, int64_t after,
    struct journal_entry *batch, size_t *count, struct failure *error)
{
	sqlite3_stmt *const query = database_prepare(journal,
	    SELECT_ENTRIES
	    "number > ?1 AND time >= ?2 AND time < ?3 AND state != 'seen' "
	    "ORDER BY number",
	    error);

	if (query == NULL)
		return false;
	(void)sqlite.bind_int64(query, 1, after);
	(void)sqlite.bind_int64(query, 2, period.since);
	(void)sqlite.bind_int64(query, 3, period.until);
	return read_entries(journal, query, batch, BATCH, count, error);
}

/* In batches, so that a reader who pages through the output holds up no till. */
bool
journal_visit(struct database *journal, struct period period,
    bool (*visit)(const struct journal_entry *entry, void *context), void *context,
    struct failure *error)
{
	struct journal_entry *const batch = calloc(BATCH, sizeof(*batch));
	size_t count = BATCH;
	bool wanted = true;
	bool ok = true;

	if (batch == NULL)
		return failure_set_file(error, journal->path, ENOMEM);
	while (ok && wanted && count == BATCH) {
		ok = read_batch(journal, period, batch[BATCH - 1].number, batch, &count, error);
		for (size_t i = 0; ok && wanted && i < count; i++)
			wanted = visit(&batch[i], context);
	}
	free(batch);
	return ok;
}
