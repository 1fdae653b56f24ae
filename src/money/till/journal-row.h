/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* An entry of the journal as a row of its table. */
#ifndef TILL_JOURNAL_ROW_H
#define TILL_JOURNAL_ROW_H

#include "money/till/journal.h"

/* In this order, they are a query's columns from 0 and a statement's parameters from ?1. */
#define ENTRY_COLUMNS                                                                              \
	"number, time, id, serial, kind, amount, state, reason, balance_before, balance, "         \
	"log_entries, log_time, till, sale, counter, receipt, seen, seen_later"

/* What cannot be read is left zero. */
struct entry_damage {
	bool columns; /* any but the receipts */
	bool till;
	bool receipt; /* the entry's own */
	bool seen;    /* either of those that the till saw */
};

/* The entry must outlast the statement. */
void entry_bind(sqlite3_stmt *statement, const struct journal_entry *entry);
/* False for a row that we cannot have written. The number is set either way. */
bool entry_read(sqlite3_stmt *query, struct journal_entry *entry);
/* The same, but it reads all that it can of such a row, and says what it could not. */
struct entry_damage entry_salvage(sqlite3_stmt *query, struct journal_entry *entry);

#endif
