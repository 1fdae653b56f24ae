/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Reading the CSV file. One pass bookmarks every row, and a card's row is then read by itself. */
#include "money/issuer/record-csv.h"

#include "common/csv-cell.h"
#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KEY_DIGITS = 2 * T104_KEY_LEN, FIRST_BOOKMARKS = 1024 };

const char *const record_csv_headings[COLUMN_COUNT] = { "serial", "public_key", "pin", "state" };

struct pass {
	struct record_csv *csv;
	void (*visit)(const struct record_row *row, void *context);
	void *context;
	enum csv_result stopped_by;
};

struct lookup {
	struct record_csv *csv;
	const char *serial;
	char key[KEY_DIGITS + 1];
	size_t second_row;
	bool misplaced; /* a bookmark led to another card's row */
};

/* "Public Key", "public-key" and "publickey" are all public_key. */
static bool
is_heading(struct cursor cell, const char *heading)
{
	char letters[2][32] = { "", "" };
	struct cursor sides[] = { text_trim(cell), text_of(heading) };
	bool fits = true;

	for (size_t i = 0; i < 2; i++) {
		struct writer out = writer_over(letters[i], sizeof(letters[i]) - 1);

		while (sides[i].left > 0) {
			const struct cursor word = text_split(&sides[i], " _-");

			writer_bytes(&out, word.next, word.left);
		}
		fits = fits && !out.failed;
	}
	return fits && text_is(text_of(letters[0]), letters[1]);
}

static bool
take_header(const struct csv_row *row, void *context)
{
	struct record_csv *const csv = ((struct pass *)context)->csv;
	size_t *const columns = csv->columns;

	for (size_t column = 0; column < COLUMN_COUNT; column++) {
		columns[column] = NO_COLUMN;
		for (size_t i = row->count; i-- > 0;)
			if (is_heading(row->cells[i], record_csv_headings[column]))
				columns[column] = i;
	}
	csv->width = row->count;
	return columns[COLUMN_PIN] != NO_COLUMN &&
	    (columns[COLUMN_SERIAL] != NO_COLUMN || columns[COLUMN_KEY] != NO_COLUMN);
}

/* A leading apostrophe is how people tell a spreadsheet to keep a number as text. */
static struct cursor
cell_of(const struct record_csv *csv, const struct csv_row *row, enum column column)
{
	const size_t i = csv->columns[column];
	struct cursor cell = i < row->count ? text_unquote(row->cells[i]) : text_of("");

	if (cell.left > 0 && cell.next[0] == '\'')
		(void)cursor_u8(&cell);
	return cell;
}

static struct record_row
named_cells(const struct record_csv *csv, const struct csv_row *row)
{
	struct record_row named = { .number = row->number };

	for (enum column column = 0; column < COLUMN_COUNT; column++)
		named.cells[column] = cell_of(csv, row, column);
	return named;
}

/* Of the last digits, in either case. 0 for a cell that cannot name a card. */
static uint32_t
digest(struct cursor cell, size_t len)
{
	uint32_t sum = 0;

	if (cell.left != len)
		return 0;
	for (size_t i = len - T104_SERIAL_LEN; i < len; i++)
		sum = sum * 31 + (cell.next[i] | 0x20U);
	return sum | 1;
}

bool
record_csv_bookmark(struct record_csv *csv, const struct csv_row *row)
{
	const struct bookmark mark = { digest(cell_of(csv, row, COLUMN_SERIAL), T104_SERIAL_LEN),
		digest(cell_of(csv, row, COLUMN_KEY), KEY_DIGITS), (uint32_t)row->start,
		(uint32_t)row->number };

	if (mark.serial == 0 && mark.key == 0)
		return true;
	if (csv->bookmark_count == csv->bookmark_capacity) {
		const size_t capacity = 2 * csv->bookmark_capacity + FIRST_BOOKMARKS;
		struct bookmark *const grown = realloc(csv->bookmarks, capacity * sizeof(mark));

		if (grown == NULL)
			return false;
		csv->bookmarks = grown;
		csv->bookmark_capacity = capacity;
	}
	csv->bookmarks[csv->bookmark_count++] = mark;
	return true;
}

/* Two stray quotes make one cell of all that stands between them. */
static bool
swallows_a_row(struct cursor cell, uint8_t delimiter)
{
	const char separators[] = { (char)delimiter, '\n', '\0' };
	uint8_t bytes[T104_KEY_LEN];
	bool has_name = false;
	bool has_pin = false;

	if (cell.left == 0 || memchr(cell.next, delimiter, cell.left) == NULL)
		return false;
	while (cell.left > 0) {
		const struct cursor part = csv_next_value(&cell, separators);

		if (text_to_exact_bytes(part, bytes, T104_KEY_LEN))
			return true;
		if (!has_name && text_to_exact_bytes(part, bytes, T104_SERIAL_LEN / 2))
			has_name = true;
		else if (t104_check_new_pin(part) == T104_OK)
			has_pin = true;
	}
	return has_name && has_pin;
}

static bool
take_row(const struct csv_row *row, void *context)
{
	struct pass *const pass = context;

	for (size_t i = 0; i < row->count; i++)
		if (swallows_a_row(row->cells[i], pass->csv->format.delimiter))
			pass->stopped_by = CSV_BAD_ROW;
	if (!record_csv_bookmark(pass->csv, row))
		pass->stopped_by = CSV_ERRNO;
	if (pass->visit != NULL) {
		const struct record_row named = named_cells(pass->csv, row);

		pass->visit(&named, pass->context);
	}
	return pass->stopped_by == CSV_OK;
}

static bool
check_columns(struct record_csv *csv, struct failure *error)
{
	if (csv->format.blank)
		csv->width = COLUMN_COUNT;
	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		if (csv->format.blank)
			csv->columns[i] = i;
		if (csv->writable && csv->columns[i] == NO_COLUMN)
			return failure_set(error, T104_ERR_RECORD, "%s has no column named %s",
			    csv->path, record_csv_headings[i]);
	}
	return true;
}

static bool
scan(struct pass *pass, struct failure *error)
{
	const struct csv_visitor visitor = { take_header, take_row, pass };
	struct record_csv *const csv = pass->csv;
	size_t line = 0;
	const enum csv_result result = csv_scan(csv->fd, &visitor, &csv->format, &line);

	switch (result == CSV_STOPPED ? pass->stopped_by : result) {
	case CSV_ERRNO:
		return failure_set_file(error, csv->path, errno);
	case CSV_WORKBOOK:
		return failure_set(error, T104_ERR_RECORD,
		    "%s is in a spreadsheet's own format; open it there, and save it as CSV",
		    csv->path);
	case CSV_NO_HEADER:
		return failure_set(error, T104_ERR_RECORD,
		    "%s is not a record: no row names the columns serial, public_key, pin and state",
		    csv->path);
	case CSV_BAD_ROW:
		return failure_set_row(error, csv->path, line,
		    "a quote is not closed, or the row is cut off or too long");
	default:
		return check_columns(csv, error);
	}
}

/* By name, since most programs save by putting a new file in the old one's place. */
static int
reopen(struct record_csv *csv)
{
	struct stat status;
	int error = 0;

	if (csv->fd >= 0)
		(void)close(csv->fd);
	csv->fd = -1;
	if (stat(csv->path, &status) != 0) {
		if (errno != ENOENT || !csv->writable)
			return errno;
	} else if (!S_ISREG(status.st_mode)) {
		return S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
	} else if (status.st_size > RECORD_CSV_MAX) {
		return EFBIG;
	}
	if (csv->writable)
		error = file_lock(csv->path, &csv->fd);
	else if ((csv->fd = open(csv->path, O_RDONLY | O_CLOEXEC)) < 0)
		error = errno;
	if (error != 0)
		return error;
	return fstat(csv->fd, &csv->seen) == 0 ? 0 : errno;
}

bool
record_csv_each(struct record_csv *csv, void (*visit)(const struct record_row *row, void *context),
    void *context, struct failure *error)
{
	struct pass pass = { csv, visit, context, CSV_OK };
	const int cause = reopen(csv);

	csv->is_read = false;
	csv->bookmark_count = 0;
	if (cause == ENOENT && !csv->writable)
		return true;
	if (cause == EFBIG)
		return failure_set(
		    error, T104_ERR_RECORD, "%s: a record is at most 256 MiB", csv->path);
	if (cause != 0)
		return failure_set_lock(error, csv->path, cause);
	csv->is_read = scan(&pass, error);
	return csv->is_read;
}

bool
record_csv_open(struct record_csv *csv, const char *path, bool writable, struct failure *error)
{
	*csv = (struct record_csv){ .path = path, .writable = writable, .fd = -1 };
	if ((csv->memory = secret_new(sizeof(*csv->found))) == NULL)
		return failure_set_file(error, path, ENOMEM);
	csv->found = (void *)csv->memory->data;
	return record_csv_each(csv, NULL, NULL, error);
}

void
record_csv_close(struct record_csv *csv)
{
	if (csv->fd >= 0)
		(void)close(csv->fd);
	free(csv->bookmarks);
	secret_free(&csv->memory);
	*csv = (struct record_csv){ .fd = -1 };
}

static bool
same_time(struct timespec a, struct timespec b)
{
	return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

bool
record_csv_unchanged(const struct record_csv *csv)
{
	const struct stat *const seen = &csv->seen;
	struct stat now;

	return csv->is_read && stat(csv->path, &now) == 0 && now.st_dev == seen->st_dev &&
	    now.st_ino == seen->st_ino && now.st_size == seen->st_size &&
	    same_time(now.st_mtim, seen->st_mtim) && same_time(now.st_ctim, seen->st_ctim);
}

static void
keep_row(struct found_row *found, const struct csv_row *row)
{
	struct writer text = writer_over(found->text, sizeof(found->text));

	found->row = *row;
	for (size_t i = 0; i < row->count; i++) {
		found->row.cells[i].next = text.data + text.len;
		writer_bytes(&text, row->cells[i].next, row->cells[i].left);
	}
}

/* A spreadsheet may mangle a serial that looks like a number, so the key finds a row too. */
static bool
take_marked_row(const struct csv_row *row, void *context)
{
	struct lookup *const lookup = context;
	const struct record_csv *const csv = lookup->csv;

	if (!text_is(cell_of(csv, row, COLUMN_KEY), lookup->key) &&
	    !text_is(cell_of(csv, row, COLUMN_SERIAL), lookup->serial))
		lookup->misplaced = true;
	else if (csv->found->row.number == 0)
		keep_row(csv->found, row);
	else if (csv->found->row.number != row->number)
		lookup->second_row = row->number;
	return false;
}

static bool
follow_bookmarks(struct lookup *lookup, struct failure *error)
{
	const struct csv_visitor visitor = { NULL, take_marked_row, lookup };
	const uint32_t serial = digest(text_of(lookup->serial), T104_SERIAL_LEN);
	const uint32_t key = digest(text_of(lookup->key), KEY_DIGITS);
	const struct record_csv *const csv = lookup->csv;

	csv->found->row.number = csv->found->row.count = 0;
	lookup->second_row = 0;
	for (size_t i = 0; i < csv->bookmark_count && lookup->second_row == 0; i++) {
		const struct bookmark *const mark = &csv->bookmarks[i];
		enum csv_result result;

		if (mark->serial != serial && mark->key != key)
			continue;
		result = csv_scan_from(csv->fd, &visitor, &csv->format, mark->start, mark->number);
		if (result == CSV_ERRNO)
			return failure_set_file(error, csv->path, errno);
		if (result != CSV_STOPPED)
			lookup->misplaced = true;
	}
	return true;
}

bool
record_csv_find(struct record_csv *csv, const struct t104_identity *card, struct record_row *row,
    struct failure *error)
{
	struct lookup lookup = { .csv = csv, .serial = card->serial };
	struct writer key = writer_over(lookup.key, sizeof(lookup.key));
	const bool unchanged = record_csv_unchanged(csv);

	writer_hex(&key, card->key, T104_KEY_LEN);
	if (unchanged && !follow_bookmarks(&lookup, error))
		return false;
	/* Where file times are coarse, rows can be sorted without a trace in them. */
	if (!unchanged || lookup.misplaced) {
		if (!record_csv_each(csv, NULL, NULL, error) || !follow_bookmarks(&lookup, error))
			return false;
	}
	if (lookup.second_row != 0)
		return failure_set(error, T104_ERR_RECORD_DUPLICATE,
		    "%s: rows %zu and %zu are both for this card", csv->path,
		    csv->found->row.number, lookup.second_row);
	*row = named_cells(csv, &csv->found->row);
	return true;
}
