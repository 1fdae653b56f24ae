/*
 * Writing one row of the sheet. The other rows stay byte for byte, and no crash can harm them. It
 * may tear the row itself, which the companion then restores.
 */
#include "issuer/sheet.h"

#include "common/file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { COPY_CHUNK = 1 << 16, ROW_BYTES_MAX = 4 * TABLE_ROW_MAX, ATTEMPTS = 5 };

/* The sheet was saved by someone else since it was read. */
enum { OVERTAKEN = EAGAIN };

struct edit {
	struct sheet *sheet;
	struct table_row *row;
	struct writer text;
	uint8_t *chunk;
};

static void
write_newline(struct edit *edit)
{
	const struct table_format *const format = &edit->sheet->format;

	text_encode(&edit->text, text_of(format->newline), format->encoding);
}

static void
write_cells(struct edit *edit, const struct cursor *cells, size_t count)
{
	table_write_row(&edit->text, &edit->sheet->format, cells, count);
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
	struct sheet *const sheet = edit->sheet;
	const off_t old_size = sheet->format.size;
	int error;

	if (edit->text.failed || size > SHEET_MAX)
		return EFBIG;
	if (!sheet_unchanged(sheet))
		return OVERTAKEN;
	sheet->is_read = false;
	/* An editor may have left it readable by all. Not every file system has modes. */
	if ((sheet->seen.st_mode & (S_IRWXG | S_IRWXO)) != 0)
		(void)fchmod(sheet->fd, S_IRUSR | S_IWUSR);
	error = write_at(sheet->fd, start, &edit->text);
	if (error != 0)
		size = old_size;
	if ((error != 0 || size < old_size) && ftruncate(sheet->fd, size) != 0)
		return errno;
	if (error != 0)
		return error;
	if (fstat(sheet->fd, &sheet->seen) != 0 || fsync(sheet->fd) != 0)
		return errno;
	sheet->format.size = size;
	sheet->is_read =
	    sheet->seen.st_size == size && !sheet->format.blank && sheet_bookmark(sheet, edit->row);
	return 0;
}

static int
append(struct edit *edit)
{
	struct table_format *const format = &edit->sheet->format;
	struct table_row *const row = edit->row;
	struct cursor names[COLUMN_COUNT];

	if (!format->ends_in_newline)
		write_newline(edit);
	if (format->blank) {
		for (size_t i = 0; i < COLUMN_COUNT; i++)
			names[i] = text_of(sheet_headings[i]);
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
is_last_row(const struct table_format *format, const struct table_row *row)
{
	const size_t newline = strlen(format->newline) * (format->encoding == TEXT_UTF8 ? 1 : 2);

	return format->size - row->end <= (format->ends_in_newline ? (off_t)newline : 0);
}

static int
replace_last_row(struct edit *edit)
{
	struct table_format *const format = &edit->sheet->format;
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
		const ssize_t got = pread(edit->sheet->fd, edit->chunk,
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
	struct sheet *const sheet = edit->sheet;
	const struct table_row *const row = edit->row;
	struct draft draft;
	int error;

	if (edit->text.failed ||
	    sheet->format.size + (off_t)edit->text.len - (row->end - row->start) > SHEET_MAX)
		return EFBIG;
	error = draft_open_locked(&draft, sheet->path);
	if (error == 0)
		error = copy_range(edit, draft.fd, 0, row->start);
	if (error == 0)
		error = file_write_all(draft.fd, edit->text.data, edit->text.len);
	if (error == 0)
		error = copy_range(edit, draft.fd, row->end, sheet->format.size);
	/* The slow part comes before the last look for a person's edit. */
	if (error == 0 && fsync(draft.fd) != 0)
		error = errno;
	if (error == 0 && !sheet_unchanged(sheet))
		error = OVERTAKEN;
	if (error == 0)
		error = draft_commit_locked(&draft, &sheet->fd);
	draft_close(&draft);
	sheet->is_read = false;
	return error;
}

/* False if the row says all this already. */
static bool
fill_in(struct edit *edit, const struct sheet_row *old, const struct cursor values[COLUMN_COUNT])
{
	struct table_row *const row = edit->row;
	bool changed = false;

	while (row->count < edit->sheet->width)
		row->cells[row->count++] = text_of("");
	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		if (values[i].left == 0 ||
		    cursor_equals(old->cells[i], values[i].next, values[i].left))
			continue;
		row->cells[edit->sheet->columns[i]] = values[i];
		changed = true;
	}
	return changed;
}

static int
write_row(struct edit *edit)
{
	const struct table_format *const format = &edit->sheet->format;
	const struct table_row *const row = edit->row;

	if (row->number == 0)
		return append(edit);
	write_cells(edit, row->cells, row->count);
	if ((off_t)edit->text.len == row->end - row->start)
		return patch(edit, row->start, format->size);
	return is_last_row(format, row) ? replace_last_row(edit) : rewrite(edit);
}

bool
sheet_store(struct sheet *sheet, const struct t104_identity *card,
    const struct cursor values[COLUMN_COUNT], struct failure *error)
{
	struct secret *memory = secret_new(COPY_CHUNK + ROW_BYTES_MAX);
	int cause = OVERTAKEN;

	if (memory == NULL)
		return failure_set_file(error, sheet->path, ENOMEM);
	for (int attempt = 0; attempt < ATTEMPTS && cause == OVERTAKEN; attempt++) {
		struct edit edit = { sheet, &sheet->found->row,
			writer_over(memory->data + COPY_CHUNK, ROW_BYTES_MAX), memory->data };
		struct sheet_row old;

		if (!sheet_find(sheet, card, &old, error)) {
			secret_free(&memory);
			return false;
		}
		cause = fill_in(&edit, &old, values) ? write_row(&edit) : 0;
		if (cause != 0)
			sheet->is_read = false;
	}
	secret_free(&memory);
	return cause == 0 || failure_set_file(error, sheet->path, cause);
}
