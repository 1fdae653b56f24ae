/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/journal-row.h"

#include "common/text.h"
#include "money/till/purpose.h"
#include "wallet/purse/receipt.h"

enum column {
	NUMBER,
	TIME,
	ID,
	SERIAL,
	KIND,
	AMOUNT,
	STATE,
	REASON,
	BALANCE_BEFORE,
	BALANCE,
	LOG_ENTRIES,
	LOG_TIME,
	TILL,
	SALE,
	COUNTER,
	RECEIPT,
	SEEN,
	SEEN_LATER,
};

static const char *const state_names[ENTRY_STATE_COUNT] = { "open", "done", "not-moved", "refused",
	"unknown", "seen" };
static const char *const kind_names[] = { [T104_LOAD] = "load",
	[T104_PAY] = "pay",
	[T104_RESET] = "reset",
	[T104_REFUND] = "refund",
	[T104_CASH_OUT] = "cash-out",
	[T104_LOAD_REFUND] = "load-refund" };

const char *
entry_state_name(enum entry_state state)
{
	return state_names[state];
}

const char *
entry_kind_name(enum t104_transfer_kind kind)
{
	return kind_names[kind];
}

bool
entry_has_balance(const struct journal_entry *entry)
{
	return entry->state != ENTRY_OPEN && entry->state != ENTRY_UNKNOWN;
}

bool
entry_refund_is_due(const struct journal_entry *entry)
{
	return entry->state == ENTRY_DONE && text_is(text_of(entry->reason), REFUND_DUE);
}

bool
entry_is_untold(const struct journal_entry *entry)
{
	return entry_refund_is_due(entry) ||
	    (entry->state == ENTRY_DONE && text_is(text_of(entry->reason), UNTOLD));
}

bool
entry_cash_is_in_doubt(const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;

	return entry_is_untold(entry) && transfer->kind == T104_LOAD &&
	    transfer->wallet == T104_PURSE && purpose_of(transfer->id).kind == PURPOSE_CASH;
}

const struct t104_receipt *
entry_receipt(const struct journal_entry *entry)
{
	return entry->state == ENTRY_SEEN ? &entry->seen : &entry->transfer.receipt;
}

/* A parameter that is left unbound is NULL. */
static void
bind_number(sqlite3_stmt *statement, enum column column, int64_t value)
{
	(void)sqlite.bind_int64(statement, (int)column + 1, value);
}

static void
bind_text(sqlite3_stmt *statement, enum column column, const char *text)
{
	if (*text != '\0')
		(void)sqlite.bind_text(statement, (int)column + 1, text, -1, SQLITE_STATIC);
}

static void
bind_bytes(sqlite3_stmt *statement, enum column column, const uint8_t *bytes, int len)
{
	(void)sqlite.bind_blob(statement, (int)column + 1, bytes, len, SQLITE_STATIC);
}

static void
bind_receipt(sqlite3_stmt *statement, enum column column, const struct t104_receipt *receipt)
{
	if (receipt->counter != 0)
		bind_bytes(statement, column, receipt->bytes, T104_RECEIPT_LEN);
}

static void
bind_purse(sqlite3_stmt *statement, const struct t104_transfer *transfer)
{
	const bool later = transfer->newest.counter != transfer->before.counter;

	bind_number(statement, TILL, transfer->till);
	bind_bytes(statement, SALE, transfer->sale, T104_SALE_LEN);
	bind_number(statement, COUNTER,
	    t104_counter_field(transfer->before.life, transfer->before.counter));
	bind_receipt(statement, RECEIPT, &transfer->receipt);
	bind_receipt(statement, later ? SEEN_LATER : SEEN, &transfer->newest);
}

void
entry_bind(sqlite3_stmt *statement, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	const uint64_t amount =
	    transfer->kind == T104_RESET ? transfer->before.balance : transfer->amount;

	if (entry->number != 0)
		bind_number(statement, NUMBER, entry->number);
	bind_number(statement, TIME, transfer->seconds);
	bind_text(statement, ID, transfer->id);
	bind_text(statement, SERIAL, entry->serial);
	bind_text(
	    statement, KIND, entry->state == ENTRY_SEEN ? "look" : kind_names[transfer->kind]);
	bind_number(statement, AMOUNT, (int64_t)amount);
	bind_text(statement, STATE, state_names[entry->state]);
	bind_text(statement, REASON, entry->reason);
	if (!transfer->before.decimal)
		bind_number(statement, BALANCE_BEFORE, (int64_t)transfer->before.balance);
	if (entry_has_balance(entry))
		bind_number(statement, BALANCE, (int64_t)transfer->after.balance);
	if (transfer->wallet == T104_PURSE) {
		bind_purse(statement, transfer);
		return;
	}
	bind_number(statement, LOG_ENTRIES, transfer->before.entries);
	bind_bytes(statement, LOG_TIME, transfer->time, T104_TIME_LEN);
}

/* Like a cursor, it remembers a failure. */
struct row {
	sqlite3_stmt *query;
	bool failed;
};

static bool
is_null(const struct row *row, enum column column)
{
	return sqlite.column_type(row->query, (int)column) == SQLITE_NULL;
}

static uint64_t
read_number(struct row *row, enum column column, int64_t max)
{
	const int type = sqlite.column_type(row->query, (int)column);
	const int64_t value = sqlite.column_int64(row->query, (int)column);

	if ((type == SQLITE_INTEGER || type == SQLITE_NULL) && value >= 0 && value <= max)
		return (uint64_t)value;
	row->failed = true;
	return 0;
}

static struct cursor
cell(const struct row *row, enum column column)
{
	const void *const data = sqlite.column_blob(row->query, (int)column);

	return cursor_over(data, (size_t)sqlite.column_bytes(row->query, (int)column));
}

static void
read_bytes(struct row *row, enum column column, uint8_t *out, size_t len)
{
	struct cursor bytes = cell(row, column);

	cursor_copy(&bytes, out, len);
	row->failed |= !cursor_finished(&bytes);
}

static size_t
read_name(struct row *row, enum column column, const char *const *names, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (text_is(cell(row, column), names[i]))
			return i;
	row->failed = true;
	return 0;
}

static void
read_reason(struct row *row, char reason[ENTRY_REASON_MAX])
{
	struct cursor text = cell(row, REASON);

	if (text.left == 0 || (text.left < ENTRY_REASON_MAX && text_is_printable(text)))
		cursor_copy(&text, reason, text.left);
	else
		row->failed = true;
}

static bool
read_receipt(const struct row *row, enum column column, struct t104_receipt *receipt)
{
	struct cursor bytes = cell(row, column);

	if (bytes.left == 0 || (t104_take_receipt(&bytes, receipt) && cursor_finished(&bytes)))
		return true;
	*receipt = (struct t104_receipt){ 0 };
	return false;
}

static void
read_purse(struct row *row, struct journal_entry *entry, struct entry_damage *damage)
{
	struct t104_transfer *const transfer = &entry->transfer;
	struct row till = { row->query, is_null(row, TILL) };

	transfer->wallet = T104_PURSE;
	transfer->till = (uint8_t)read_number(&till, TILL, UINT8_MAX);
	read_bytes(row, SALE, transfer->sale, T104_SALE_LEN);
	t104_split_counter((uint32_t)read_number(row, COUNTER, UINT32_MAX), &transfer->before.life,
	    &transfer->before.counter);
	damage->till = till.failed;
	damage->receipt = !read_receipt(row, RECEIPT, &transfer->receipt);
	damage->seen = !read_receipt(row, SEEN, &entry->seen);
	damage->seen |= !read_receipt(row, SEEN_LATER, &entry->seen_later);
}

struct entry_damage
entry_salvage(sqlite3_stmt *query, struct journal_entry *entry)
{
	const int64_t balance_max = (int64_t)UINT32_MAX * T104_UNIT;
	struct t104_transfer *const transfer = &entry->transfer;
	struct entry_damage damage = { 0 };
	struct row row = { query, false };

	*entry = (struct journal_entry){ .number = sqlite.column_int64(query, NUMBER) };
	transfer->seconds = (uint32_t)read_number(&row, TIME, UINT32_MAX);
	entry->state = (enum entry_state)read_name(&row, STATE, state_names, COUNT_OF(state_names));
	read_reason(&row, entry->reason);
	row.failed |= t104_parse_serial(cell(&row, SERIAL), entry->serial) != T104_OK;
	if (!is_null(&row, ID))
		row.failed |= t104_parse_id(cell(&row, ID), transfer->id) != T104_OK;
	if (entry->state != ENTRY_SEEN)
		transfer->kind = (enum t104_transfer_kind)read_name(
		    &row, KIND, kind_names, COUNT_OF(kind_names));
	transfer->amount = read_number(&row, AMOUNT, balance_max);
	transfer->before.decimal = is_null(&row, BALANCE_BEFORE);
	transfer->before.balance = read_number(&row, BALANCE_BEFORE, balance_max);
	transfer->after.balance = read_number(&row, BALANCE, balance_max);
	transfer->before.entries = (uint8_t)read_number(&row, LOG_ENTRIES, T104_LOG_MAX);
	if (is_null(&row, TILL) && is_null(&row, SALE) && is_null(&row, RECEIPT))
		read_bytes(&row, LOG_TIME, transfer->time, T104_TIME_LEN);
	else
		read_purse(&row, entry, &damage);
	damage.columns = row.failed || damage.till;
	return damage;
}

bool
entry_read(sqlite3_stmt *query, struct journal_entry *entry)
{
	const struct entry_damage damage = entry_salvage(query, entry);

	return !damage.columns && !damage.receipt && !damage.seen;
}
