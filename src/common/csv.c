#include "common/csv.h"

#include "common/csv-quotes.h"
#include "common/secret.h"

#include <csv.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WINDOW = 4 * CSV_ROW_LEN, TITLE_LINES_MAX = 100 };

/* The cells hold PINs, so the whole of this lives in a secret. */
struct scan {
	const struct csv_visitor *visitor;
	struct csv_format *format;
	struct csv_parser parser;
	struct csv_row row;
	struct writer cell_text;
	bool in_body, in_row, row_ended;
	uint8_t cell_buffer[CSV_ROW_LEN];
	uint8_t decoded[2 * WINDOW];
	uint8_t mended[2 * CSV_ROW_LEN];
	uint8_t window[WINDOW];
};

/* libcsv's buffer holds PINs too. It gets one secret, large enough never to grow. */
static void *
allocate_once(void *old, size_t size)
{
	struct secret *const secret = old == NULL ? secret_new(size) : NULL;

	return secret != NULL ? secret->data : NULL;
}

static void
release(void *data)
{
	struct secret *secret =
	    data != NULL ? (void *)((uint8_t *)data - offsetof(struct secret, data)) : NULL;

	secret_free(&secret);
}

static void
add_cell(struct scan *scan, struct cursor cell)
{
	struct writer *const text = &scan->cell_text;

	writer_bytes(text, cell.next, cell.left);
	if (scan->row.count == CSV_CELLS_MAX)
		text->failed = true;
	if (!text->failed)
		scan->row.cells[scan->row.count++] =
		    cursor_over(text->data + text->len - cell.left, cell.left);
}

static void
take_cell(void *data, size_t len, void *context)
{
	add_cell(context, cursor_over(data, len));
}

static void
end_row(int terminator, void *context)
{
	(void)terminator;
	((struct scan *)context)->row_ended = true;
}

/* Spaces only: libcsv would otherwise take a tab delimiter for padding. */
static int
is_padding(unsigned char c)
{
	return c == ' ';
}

static void
begin_row(struct scan *scan, off_t start)
{
	scan->cell_text = writer_over(scan->cell_buffer, sizeof(scan->cell_buffer));
	scan->row.count = 0;
	scan->row.number = scan->format->lines;
	scan->row.start = start;
	scan->row_ended = false;
}

/* The bytes before the first c, or all of them. */
static size_t
span_before(struct cursor text, uint8_t c)
{
	const uint8_t *const found = text.left > 0 ? memchr(text.next, c, text.left) : NULL;

	return found != NULL ? (size_t)(found - text.next) : text.left;
}

/* Nearly every line is of this kind, and libcsv takes several times as long over it. */
static bool
split_without_quotes(struct scan *scan, struct cursor line)
{
	for (bool more = line.left > 0; more;) {
		const struct cursor cell =
		    cursor_take(&line, span_before(line, scan->format->delimiter));

		add_cell(scan, cell);
		more = line.left > 0;
		(void)cursor_u8(&line);
	}
	scan->row_ended = true;
	return !scan->cell_text.failed;
}

static bool
feed(struct scan *scan, struct cursor line)
{
	struct writer mended = writer_over(scan->mended, sizeof(scan->mended));

	if (!scan->in_row && span_before(line, '"') == line.left)
		return split_without_quotes(scan, line);
	if (!quotes_mend(&mended, line, scan->format->delimiter, scan->in_row))
		return false;
	line = cursor_over(mended.data, mended.len);
	return csv_parse(&scan->parser, line.next, line.left, take_cell, end_row, scan) ==
	    line.left &&
	    csv_parse(&scan->parser, "\n", 1, take_cell, end_row, scan) == 1 &&
	    !scan->cell_text.failed;
}

static enum csv_result
try_header(struct scan *scan, struct cursor line)
{
	for (const char *delimiter = ",;\t|"; !scan->in_body && *delimiter != '\0'; delimiter++) {
		bool parsed;

		scan->format->delimiter = (uint8_t)*delimiter;
		csv_set_delim(&scan->parser, scan->format->delimiter);
		begin_row(scan, 0);
		parsed = feed(scan, line) && scan->row_ended;
		(void)csv_fini(&scan->parser, NULL, NULL, NULL);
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
	if (!scan->in_row)
		begin_row(scan, start);
	if (!feed(scan, line))
		return CSV_BAD_ROW;
	scan->in_row = !scan->row_ended;
	scan->row.end = start + (off_t)raw.left;
	if (scan->row_ended && !scan->visitor->row(&scan->row, scan->visitor->context))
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
		const uint8_t usual = (uint8_t)format->newline[0];

		at = span_before(text, usual);
		at = span_before(cursor_over(text.next, at), usual == '\n' ? '\r' : '\n');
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
	if (result == CSV_OK && (scan->in_row || format->size % (off_t)unit_size(format) != 0))
		return CSV_BAD_ROW;
	return result;
}

/* Goes on from where the format's size and lines stand. A delimiter means that the header is past.
 */
static enum csv_result
run_scan(int fd, const struct csv_visitor *visitor, struct csv_format *format, size_t *line)
{
	struct secret *memory = secret_new(sizeof(struct scan));
	enum csv_result result = CSV_ERRNO;
	struct scan *scan;

	errno = ENOMEM;
	if (memory == NULL)
		return CSV_ERRNO;
	scan = (void *)memory->data;
	scan->visitor = visitor;
	scan->format = format;
	scan->in_body = format->delimiter != 0;
	if (csv_init(&scan->parser, CSV_REPALL_NL) == 0) {
		csv_set_delim(&scan->parser, format->delimiter);
		csv_set_space_func(&scan->parser, is_padding);
		csv_set_realloc_func(&scan->parser, allocate_once);
		csv_set_free_func(&scan->parser, release);
		csv_set_blk_size(&scan->parser, CSV_ROW_LEN);
		result = take_file(scan, fd);
		csv_free(&scan->parser);
	}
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

static bool
needs_quotes(struct cursor cell, uint8_t delimiter)
{
	for (size_t i = 0; i < cell.left; i++)
		if (cell.next[i] == delimiter || cell.next[i] == '"' || cell.next[i] < ' ')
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
