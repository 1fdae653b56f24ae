/* Reading the sheet. One pass bookmarks every row, and a card's row is then read by itself. */
#include "issuer/sheet.h"

#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KEY_DIGITS = 2 * T104_KEY_LEN, FIRST_BOOKMARKS = 1024 };

const char *const sheet_headings[COLUMN_COUNT] = { "serial", "public_key", "pin", "state" };

struct pass {
	struct sheet *sheet;
	void (*visit)(const struct sheet_row *row, void *context);
	void *context;
	enum table_result stopped_by;
};

struct lookup {
	struct sheet *sheet;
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
take_header(const struct table_row *row, void *context)
{
	struct sheet *const sheet = ((struct pass *)context)->sheet;
	size_t *const columns = sheet->columns;

	for (size_t column = 0; column < COLUMN_COUNT; column++) {
		columns[column] = NO_COLUMN;
		for (size_t i = row->count; i-- > 0;)
			if (is_heading(row->cells[i], sheet_headings[column]))
				columns[column] = i;
	}
	sheet->width = row->count;
	return columns[COLUMN_PIN] != NO_COLUMN &&
	    (columns[COLUMN_SERIAL] != NO_COLUMN || columns[COLUMN_KEY] != NO_COLUMN);
}

/* A leading apostrophe is how people tell a spreadsheet to keep a number as text. */
static struct cursor
cell_of(const struct sheet *sheet, const struct table_row *row, enum column column)
{
	const size_t i = sheet->columns[column];
	struct cursor cell = i < row->count ? text_unquote(row->cells[i]) : text_of("");

	if (cell.left > 0 && cell.next[0] == '\'')
		(void)cursor_u8(&cell);
	return cell;
}

static struct sheet_row
named_cells(const struct sheet *sheet, const struct table_row *row)
{
	struct sheet_row named = { .number = row->number };

	for (enum column column = 0; column < COLUMN_COUNT; column++)
		named.cells[column] = cell_of(sheet, row, column);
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
sheet_bookmark(struct sheet *sheet, const struct table_row *row)
{
	const struct bookmark mark = { digest(cell_of(sheet, row, COLUMN_SERIAL), T104_SERIAL_LEN),
		digest(cell_of(sheet, row, COLUMN_KEY), KEY_DIGITS), (uint32_t)row->start,
		(uint32_t)row->number };

	if (mark.serial == 0 && mark.key == 0)
		return true;
	if (sheet->bookmark_count == sheet->bookmark_capacity) {
		const size_t capacity = 2 * sheet->bookmark_capacity + FIRST_BOOKMARKS;
		struct bookmark *const grown = realloc(sheet->bookmarks, capacity * sizeof(mark));

		if (grown == NULL)
			return false;
		sheet->bookmarks = grown;
		sheet->bookmark_capacity = capacity;
	}
	sheet->bookmarks[sheet->bookmark_count++] = mark;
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
		const struct cursor part = text_unquote(text_split(&cell, separators));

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
take_row(const struct table_row *row, void *context)
{
	struct pass *const pass = context;

	for (size_t i = 0; i < row->count; i++)
		if (swallows_a_row(row->cells[i], pass->sheet->format.delimiter))
			pass->stopped_by = TABLE_BAD_ROW;
	if (!sheet_bookmark(pass->sheet, row))
		pass->stopped_by = TABLE_ERRNO;
	if (pass->visit != NULL) {
		const struct sheet_row named = named_cells(pass->sheet, row);

		pass->visit(&named, pass->context);
	}
	return pass->stopped_by == TABLE_OK;
}

static bool
check_columns(struct sheet *sheet, struct failure *error)
{
	if (sheet->format.blank)
		sheet->width = COLUMN_COUNT;
	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		if (sheet->format.blank)
			sheet->columns[i] = i;
		if (sheet->writable && sheet->columns[i] == NO_COLUMN)
			return failure_set(error, T104_ERR_RECORD, "%s has no column named %s",
			    sheet->path, sheet_headings[i]);
	}
	return true;
}

static bool
scan(struct pass *pass, struct failure *error)
{
	const struct table_visitor visitor = { take_header, take_row, pass };
	struct sheet *const sheet = pass->sheet;
	size_t line = 0;
	const enum table_result result = table_scan(sheet->fd, &visitor, &sheet->format, &line);

	switch (result == TABLE_STOPPED ? pass->stopped_by : result) {
	case TABLE_ERRNO:
		return failure_set_file(error, sheet->path, errno);
	case TABLE_WORKBOOK:
		return failure_set(error, T104_ERR_RECORD,
		    "%s is in a spreadsheet's own format; open it there, and save it as CSV",
		    sheet->path);
	case TABLE_NO_HEADER:
		return failure_set(error, T104_ERR_RECORD,
		    "%s is not a record: no row names the columns serial, public_key, pin and state",
		    sheet->path);
	case TABLE_BAD_ROW:
		return failure_set_row(error, sheet->path, line,
		    "a quote is not closed, or the row is cut off or too long");
	default:
		return check_columns(sheet, error);
	}
}

/* By name, since most programs save by putting a new file in the old one's place. */
static int
reopen(struct sheet *sheet)
{
	struct stat status;
	int error = 0;

	if (sheet->fd >= 0)
		(void)close(sheet->fd);
	sheet->fd = -1;
	if (stat(sheet->path, &status) != 0) {
		if (errno != ENOENT || !sheet->writable)
			return errno;
	} else if (!S_ISREG(status.st_mode)) {
		return S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
	} else if (status.st_size > SHEET_MAX) {
		return EFBIG;
	}
	if (sheet->writable)
		error = file_lock(sheet->path, &sheet->fd);
	else if ((sheet->fd = open(sheet->path, O_RDONLY | O_CLOEXEC)) < 0)
		error = errno;
	if (error != 0)
		return error;
	return fstat(sheet->fd, &sheet->seen) == 0 ? 0 : errno;
}

bool
sheet_each(struct sheet *sheet, void (*visit)(const struct sheet_row *row, void *context),
    void *context, struct failure *error)
{
	struct pass pass = { sheet, visit, context, TABLE_OK };
	const int cause = reopen(sheet);

	sheet->is_read = false;
	sheet->bookmark_count = 0;
	if (cause == ENOENT && !sheet->writable)
		return true;
	if (cause == EFBIG)
		return failure_set(
		    error, T104_ERR_RECORD, "%s: a record is at most 256 MiB", sheet->path);
	if (cause != 0)
		return failure_set_lock(error, sheet->path, cause);
	sheet->is_read = scan(&pass, error);
	return sheet->is_read;
}

bool
sheet_open(struct sheet *sheet, const char *path, bool writable, struct failure *error)
{
	*sheet = (struct sheet){ .path = path, .writable = writable, .fd = -1 };
	if ((sheet->memory = secret_new(sizeof(*sheet->found))) == NULL)
		return failure_set_file(error, path, ENOMEM);
	sheet->found = (void *)sheet->memory->data;
	return sheet_each(sheet, NULL, NULL, error);
}

void
sheet_close(struct sheet *sheet)
{
	if (sheet->fd >= 0)
		(void)close(sheet->fd);
	free(sheet->bookmarks);
	secret_free(&sheet->memory);
	*sheet = (struct sheet){ .fd = -1 };
}

static bool
same_time(struct timespec a, struct timespec b)
{
	return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

bool
sheet_unchanged(const struct sheet *sheet)
{
	const struct stat *const seen = &sheet->seen;
	struct stat now;

	return sheet->is_read && stat(sheet->path, &now) == 0 && now.st_dev == seen->st_dev &&
	    now.st_ino == seen->st_ino && now.st_size == seen->st_size &&
	    same_time(now.st_mtim, seen->st_mtim) && same_time(now.st_ctim, seen->st_ctim);
}

static void
keep_row(struct found_row *found, const struct table_row *row)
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
take_marked_row(const struct table_row *row, void *context)
{
	struct lookup *const lookup = context;
	const struct sheet *const sheet = lookup->sheet;

	if (!text_is(cell_of(sheet, row, COLUMN_KEY), lookup->key) &&
	    !text_is(cell_of(sheet, row, COLUMN_SERIAL), lookup->serial))
		lookup->misplaced = true;
	else if (sheet->found->row.number == 0)
		keep_row(sheet->found, row);
	else if (sheet->found->row.number != row->number)
		lookup->second_row = row->number;
	return false;
}

static bool
follow_bookmarks(struct lookup *lookup, struct failure *error)
{
	const struct table_visitor visitor = { NULL, take_marked_row, lookup };
	const uint32_t serial = digest(text_of(lookup->serial), T104_SERIAL_LEN);
	const uint32_t key = digest(text_of(lookup->key), KEY_DIGITS);
	const struct sheet *const sheet = lookup->sheet;

	sheet->found->row.number = sheet->found->row.count = 0;
	lookup->second_row = 0;
	for (size_t i = 0; i < sheet->bookmark_count && lookup->second_row == 0; i++) {
		const struct bookmark *const mark = &sheet->bookmarks[i];
		enum table_result result;

		if (mark->serial != serial && mark->key != key)
			continue;
		result =
		    table_scan_from(sheet->fd, &visitor, &sheet->format, mark->start, mark->number);
		if (result == TABLE_ERRNO)
			return failure_set_file(error, sheet->path, errno);
		if (result != TABLE_STOPPED)
			lookup->misplaced = true;
	}
	return true;
}

bool
sheet_find(struct sheet *sheet, const struct t104_identity *card, struct sheet_row *row,
    struct failure *error)
{
	struct lookup lookup = { .sheet = sheet, .serial = card->serial };
	struct writer key = writer_over(lookup.key, sizeof(lookup.key));
	const bool unchanged = sheet_unchanged(sheet);

	writer_hex(&key, card->key, T104_KEY_LEN);
	if (unchanged && !follow_bookmarks(&lookup, error))
		return false;
	/* Where file times are coarse, rows can be sorted without a trace in them. */
	if (!unchanged || lookup.misplaced) {
		if (!sheet_each(sheet, NULL, NULL, error) || !follow_bookmarks(&lookup, error))
			return false;
	}
	if (lookup.second_row != 0)
		return failure_set(error, T104_ERR_RECORD_DUPLICATE,
		    "%s: rows %zu and %zu are both for this card", sheet->path,
		    sheet->found->row.number, lookup.second_row);
	*row = named_cells(sheet, &sheet->found->row);
	return true;
}
