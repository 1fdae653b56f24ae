/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Writing one row of the CSV file. The other rows stay byte for byte, and no crash can harm them.
 * It may tear the row itself, which the PIN log then restores.
 */
#include "money/issuer/record-csv.h"

#include "common/file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { COPY_CHUNK = 1 << 16, ROW_BYTES_MAX = 4 * CSV_ROW_LEN, ATTEMPTS = 5 };

/* The CSV file was saved by someone else since it was read. */
enum { OVERTAKEN = EAGAIN };

struct edit {
	struct record_csv *csv;
	struct csv_row *row;
	struct writer text;
	uint8_t *chunk;
};

static void
write_newline(struct edit *edit)
{
	const struct csv_format *const format = &edit->csv->format;

	text_encode(&edit->text, text_of(format->newline), format->encoding);
}

static void
write_cells(struct edit *edit, const struct cursor *cells, size_t count)
{
	csv_write_row(&edit->text, &edit->csv->format, cells, count);
}

static int
write_at(int fd, off_t offset, const struct writer *text)
{
	return lseek(fd, offset, SEEK_SET) < 0 ? errno : file_write_all(fd, text->data, text->len);
}

/* Writes the text at start, and leaves the file size bytes long. */
static int
patch(struct edit *edit, off_t start, off_t size)
{
	struct record_csv *const csv = edit->csv;
	const off_t old_size = csv->format.size;
	int error;

	if (edit->text.failed || size > RECORD_CSV_MAX)
		return EFBIG;
	if (!record_csv_unchanged(csv))
		return OVERTAKEN;
	csv->is_read = false;
	/* An editor may have left it readable by all. Not every file system has modes. */
	if ((csv->seen.st_mode & (S_IRWXG | S_IRWXO)) != 0)
		(void)fchmod(csv->fd, S_IRUSR | S_IWUSR);
	error = write_at(csv->fd, start, &edit->text);
	if (error != 0)
		size = old_size;
	if ((error != 0 || size < old_size) && ftruncate(csv->fd, size) != 0)
		return errno;
	if (error != 0)
		return error;
	if (fstat(csv->fd, &csv->seen) != 0)
		return errno;
	if (fsync(csv->fd) != 0)
		return errno;
	csv->format.size = size;
	csv->is_read =
	    csv->seen.st_size == size && !csv->format.blank && record_csv_bookmark(csv, edit->row);
	return 0;
}

static int
append(struct edit *edit)
{
	struct csv_format *const format = &edit->csv->format;
	struct csv_row *const row = edit->row;
	struct cursor names[COLUMN_COUNT];

	if (!format->ends_in_newline)
		write_newline(edit);
	if (format->blank) {
		for (size_t i = 0; i < COLUMN_COUNT; i++)
			names[i] = text_of(record_csv_headings[i]);
		write_cells(edit, names, COLUMN_COUNT);
		write_newline(edit);
	}
	row->start = format->size + (off_t)edit->text.len;
	row->number = ++format->lines;
	write_cells(edit, row->cells, row->count);
	write_newline(edit);
	format->ends_in_newline = true;
	return patch(edit, format->size, format->size + (off_t)edit->text.len);
}

static bool
is_last_row(const struct csv_format *format, const struct csv_row *row)
{
	const size_t newline = strlen(format->newline) * (format->encoding == TEXT_UTF8 ? 1 : 2);

	return format->size - row->end <= (format->ends_in_newline ? (off_t)newline : 0);
}

static int
replace_last_row(struct edit *edit)
{
	struct csv_format *const format = &edit->csv->format;
	const off_t start = edit->row->start;
	off_t size;

	write_newline(edit);
	size = start + (off_t)edit->text.len;
	/* Until the file is cut to size, what is left of a longer row reads as empty lines. */
	while (!edit->text.failed && start + (off_t)edit->text.len < format->size)
		text_encode(&edit->text, text_of("\n"), format->encoding);
	format->ends_in_newline = true;
	return patch(edit, start, size);
}

static int
copy_range(const struct edit *edit, int to, off_t start, off_t end)
{
	int error = 0;

	while (error == 0 && start < end) {
		const ssize_t got = pread(edit->csv->fd, edit->chunk,
		    (size_t)(end - start < COPY_CHUNK ? end - start : COPY_CHUNK), start);

		if (got <= 0)
			return got < 0 ? errno : OVERTAKEN;
		error = file_write_all(to, edit->chunk, (size_t)got);
		start += got;
	}
	return error;
}

/* Other rows have to move, so the whole file is replaced. */
static int
rewrite(struct edit *edit)
{
	struct record_csv *const csv = edit->csv;
	const struct csv_row *const row = edit->row;
	struct draft draft;
	int error;

	if (edit->text.failed ||
	    csv->format.size + (off_t)edit->text.len - (row->end - row->start) > RECORD_CSV_MAX)
		return EFBIG;
	error = draft_open_locked(&draft, csv->path);
	if (error == 0)
		error = copy_range(edit, draft.fd, 0, row->start);
	if (error == 0)
		error = file_write_all(draft.fd, edit->text.data, edit->text.len);
	if (error == 0)
		error = copy_range(edit, draft.fd, row->end, csv->format.size);
	/* The slow part comes before the last look for a person's edit. */
	if (error == 0 && fsync(draft.fd) != 0)
		error = errno;
	if (error == 0 && !record_csv_unchanged(csv))
		error = OVERTAKEN;
	if (error == 0)
		error = draft_commit_locked(&draft, &csv->fd);
	draft_close(&draft);
	csv->is_read = false;
	return error;
}

/* False if the row says all this already. */
static bool
fill_in(struct edit *edit, const struct record_row *old, const struct cursor values[COLUMN_COUNT])
{
	struct csv_row *const row = edit->row;
	bool changed = false;

	while (row->count < edit->csv->width)
		row->cells[row->count++] = text_of("");
	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		if (values[i].left == 0 ||
		    cursor_equals(old->cells[i], values[i].next, values[i].left))
			continue;
		row->cells[edit->csv->columns[i]] = values[i];
		changed = true;
	}
	return changed;
}

static int
write_row(struct edit *edit)
{
	const struct csv_format *const format = &edit->csv->format;
	const struct csv_row *const row = edit->row;

	if (row->number == 0)
		return append(edit);
	write_cells(edit, row->cells, row->count);
	if ((off_t)edit->text.len == row->end - row->start)
		return patch(edit, row->start, format->size);
	return is_last_row(format, row) ? replace_last_row(edit) : rewrite(edit);
}

bool
record_csv_store(struct record_csv *csv, const struct t104_identity *card,
    const struct cursor values[COLUMN_COUNT], struct failure *error)
{
	struct secret *memory = secret_new(COPY_CHUNK + ROW_BYTES_MAX);
	int cause = OVERTAKEN;

	if (memory == NULL)
		return failure_set_file(error, csv->path, ENOMEM);
	for (int attempt = 0; attempt < ATTEMPTS && cause == OVERTAKEN; attempt++) {
		struct edit edit = { csv, &csv->found->row,
			writer_over(memory->data + COPY_CHUNK, ROW_BYTES_MAX), memory->data };
		struct record_row old;

		if (!record_csv_find(csv, card, &old, error)) {
			secret_free(&memory);
			return false;
		}
		cause = fill_in(&edit, &old, values) ? write_row(&edit) : 0;
		if (cause != 0)
			csv->is_read = false;
	}
	secret_free(&memory);
	if (cause != 0)
		return failure_set_file(error, csv->path, cause);
	return true;
}
