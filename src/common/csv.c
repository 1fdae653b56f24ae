/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/csv.h"

#include "common/csv-cell.h"
#include "common/secret.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { WINDOW = 4 * CSV_ROW_LEN, TITLE_LINES_MAX = 100 };

/* The cells hold PINs, so the whole of this lives in a secret. */
struct scan {
	const struct csv_visitor *visitor;
	struct csv_format *format;
	struct csv_row row;
	struct writer cell_text;
	bool in_body, in_quotes;
	uint8_t cell_buffer[CSV_ROW_LEN];
	uint8_t decoded[2 * WINDOW];
	uint8_t window[WINDOW];
};

static void
begin_quotes(struct scan *scan, off_t start)
{
	scan->cell_text = writer_over(scan->cell_buffer, sizeof(scan->cell_buffer));
	scan->row.count = 0;
	scan->row.number = scan->format->lines;
	scan->row.start = start;
}

static void
write_cell_text(struct writer *out, struct csv_cell cell)
{
	if (cell.quoting == CSV_BARE) {
		writer_bytes(out, cell.text.next, cell.text.left);
		return;
	}
	while (cell.text.left > 0) {
		const uint8_t c = cursor_u8(&cell.text);

		writer_u8(out, c);
		if (c == '"')
			(void)cursor_u8(&cell.text);
	}
	if (cell.quoting == CSV_OPEN)
		writer_u8(out, '\n');
}

/*
 * Adds a line's cells to the row. False if they are too many, or an earlier quote was a stray one.
 */
static bool
take_cells(struct scan *scan, struct cursor line)
{
	const char delimiter[] = { (char)scan->format->delimiter, '\0' };
	struct writer *const text = &scan->cell_text;
	struct csv_row *const row = &scan->row;

	for (bool more = line.left > 0 || scan->in_quotes; more;) {
		const struct csv_cell cell = csv_split(&line, delimiter, scan->in_quotes);
		const size_t start = text->len;

		if (scan->in_quotes ? cell.quoting == CSV_BARE : row->count == CSV_CELLS_MAX)
			return false;
		if (!scan->in_quotes)
			row->cells[row->count++] = cursor_over(text->data + start, 0);
		write_cell_text(text, cell);
		row->cells[row->count - 1].left += text->len - start;
		scan->in_quotes = cell.quoting == CSV_OPEN;
		more = !cell.is_last;
	}
	return !text->failed;
}

static enum csv_result
try_header(struct scan *scan, struct cursor line)
{
	for (const char *delimiter = ",;\t|"; !scan->in_body && *delimiter != '\0'; delimiter++) {
		bool parsed;

		scan->format->delimiter = (uint8_t)*delimiter;
		begin_quotes(scan, 0);
		parsed = take_cells(scan, line) && !scan->in_quotes;
		scan->in_quotes = false;
		scan->in_body = parsed && scan->visitor->header(&scan->row, scan->visitor->context);
	}
	scan->format->blank = scan->format->blank && text_trim(line).left == 0;
	return scan->in_body || scan->format->blank || scan->format->lines < TITLE_LINES_MAX ?
	    CSV_OK :
	    CSV_NO_HEADER;
}

static enum csv_result
take_line(struct scan *scan, struct cursor raw, off_t start)
{
	struct writer decoded = writer_over(scan->decoded, sizeof(scan->decoded));
	struct cursor line = raw;

	if (scan->format->encoding != TEXT_UTF8) {
		text_decode(&decoded, raw, scan->format->encoding);
		line = cursor_over(decoded.data, decoded.len);
	}
	if (!scan->in_body)
		return try_header(scan, line);
	if (!scan->in_quotes)
		begin_quotes(scan, start);
	if (!take_cells(scan, line))
		return CSV_BAD_ROW;
	scan->row.end = start + (off_t)raw.left;
	if (!scan->in_quotes && !scan->visitor->row(&scan->row, scan->visitor->context))
		return CSV_STOPPED;
	return CSV_OK;
}

static size_t
unit_size(const struct csv_format *format)
{
	return format->encoding == TEXT_UTF8 ? 1 : 2;
}

static unsigned int
unit_at(const struct csv_format *format, struct cursor text, size_t at)
{
	if (at + unit_size(format) > text.left)
		return 0;
	if (format->encoding == TEXT_UTF8)
		return text.next[at];
	return format->encoding == TEXT_UTF16_LE ?
	    text.next[at] | (unsigned int)text.next[at + 1] << 8 :
	    text.next[at + 1] | (unsigned int)text.next[at] << 8;
}

/* The length of the first line, and in *newline how it ends: NULL if the text ends first. */
static size_t
measure_line(const struct csv_format *format, struct cursor text, const char **newline)
{
	const size_t unit = unit_size(format);
	size_t at = 0;

	if (unit == 1) {
		const bool usually_lf = format->newline[0] == '\n';
		struct cursor rest = text;

		rest = text_split(&rest, usually_lf ? "\n" : "\r");
		at = text_split(&rest, usually_lf ? "\r" : "\n").left;
	}
	for (; at < text.left; at += unit) {
		const unsigned int c = unit_at(format, text, at);

		if (c != '\n' && c != '\r')
			continue;
		if (c == '\n')
			*newline = "\n";
		else
			*newline = unit_at(format, text, at + unit) == '\n' ? "\r\n" : "\r";
		return at;
	}
	*newline = NULL;
	return text.left;
}

/* Takes whole lines from the window, and leaves a last one that may go on beyond it. */
static enum csv_result
take_window(struct scan *scan, struct cursor text, bool is_last)
{
	struct csv_format *const format = scan->format;
	enum csv_result result = CSV_OK;

	while (result == CSV_OK && text.left > (is_last ? 0 : WINDOW / 2)) {
		const char *newline = NULL;
		const size_t len = measure_line(format, text, &newline);
		const size_t ending = newline != NULL ? strlen(newline) * unit_size(format) : 0;

		format->lines++;
		if (len >= WINDOW / 2 - 4) {
			scan->row.number = scan->format->lines;
			return scan->in_body ? CSV_BAD_ROW : CSV_NO_HEADER;
		}
		if (newline != NULL && !scan->in_body)
			format->newline = newline;
		format->ends_in_newline = newline != NULL;
		result = take_line(scan, cursor_take(&text, len), format->size);
		(void)cursor_take(&text, ending);
		format->size += (off_t)(len + ending);
	}
	return result;
}

/* .xlsx and .ods are ZIP archives, and .xls is a compound file. */
bool
csv_is_workbook(struct cursor start)
{
	const struct cursor magic = cursor_take(&start, 4);

	return cursor_equals(magic, "PK\x03\x04", 4) || cursor_equals(magic, "\xD0\xCF\x11\xE0", 4);
}

static enum csv_result
take_file(struct scan *scan, int fd)
{
	struct csv_format *const format = scan->format;
	enum csv_result result = CSV_OK;

	for (ssize_t got = WINDOW; result == CSV_OK && got == WINDOW;) {
		struct cursor text;

		if ((got = pread(fd, scan->window, WINDOW, format->size)) < 0)
			return CSV_ERRNO;
		text = cursor_over(scan->window, (size_t)got);
		if (format->size == 0) {
			if (csv_is_workbook(text))
				return CSV_WORKBOOK;
			format->encoding = text_detect_encoding(&text);
			format->size = got - (off_t)text.left;
		}
		result = take_window(scan, text, got < WINDOW);
	}
	if (result == CSV_OK && !scan->in_body && !format->blank)
		return CSV_NO_HEADER;
	/* An open quote would hide every later row. Half a UTF-16 unit would garble the next. */
	if (result == CSV_OK && (scan->in_quotes || format->size % (off_t)unit_size(format) != 0))
		return CSV_BAD_ROW;
	return result;
}

/*
 * Goes on from where the format's size and lines stand. A delimiter means that the header is past.
 */
static enum csv_result
run_scan(int fd, const struct csv_visitor *visitor, struct csv_format *format, size_t *line)
{
	struct secret *memory = secret_new(sizeof(struct scan));
	enum csv_result result;
	struct scan *scan;

	errno = ENOMEM;
	if (memory == NULL)
		return CSV_ERRNO;
	scan = (void *)memory->data;
	scan->visitor = visitor;
	scan->format = format;
	scan->in_body = format->delimiter != 0;
	result = take_file(scan, fd);
	*line = scan->row.number;
	secret_free(&memory);
	return result;
}

enum csv_result
csv_scan(int fd, const struct csv_visitor *visitor, struct csv_format *format, size_t *line)
{
	enum csv_result result;

	*format = (struct csv_format){ .newline = "\n", .ends_in_newline = true, .blank = true };
	result = run_scan(fd, visitor, format, line);
	if (format->blank)
		format->delimiter = ',';
	return result;
}

enum csv_result
csv_scan_from(int fd, const struct csv_visitor *visitor, const struct csv_format *format,
    off_t start, size_t line)
{
	struct csv_format position = *format;

	position.size = start;
	position.lines = line - 1;
	return run_scan(fd, visitor, &position, &line);
}

/*
 * A spreadsheet may be set to split at the other separator too. A decimal comma is safe from that.
 */
static bool
is_other_separator(struct cursor cell, size_t at)
{
	if (cell.next[at] != ',' && cell.next[at] != ';')
		return false;
	return !text_is_digits(cursor_over(cell.next + at + 1, cell.left - at - 1));
}

static bool
needs_quotes(struct cursor cell, uint8_t delimiter)
{
	for (size_t i = 0; i < cell.left; i++)
		if (cell.next[i] == delimiter || is_other_separator(cell, i) ||
		    cell.next[i] == '"' || cell.next[i] < ' ')
			return true;
	return text_trim(cell).left != cell.left;
}

void
csv_write_row(
    struct writer *out, const struct csv_format *format, const struct cursor *cells, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const char *const quote = needs_quotes(cells[i], format->delimiter) ? "\"" : "";

		text_encode(out, cursor_over(&format->delimiter, i > 0), format->encoding);
		text_encode(out, text_of(quote), format->encoding);
		for (struct cursor rest = cells[i]; rest.left > 0;) {
			const size_t left = rest.left;
			const struct cursor part = text_split(&rest, "\"");

			text_encode(out, part, format->encoding);
			if (part.left < left)
				text_encode(out, text_of("\"\""), format->encoding);
		}
		text_encode(out, text_of(quote), format->encoding);
	}
}
