#include "store/record.h"

#include "common/file.h"
#include "store/table.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

enum column { COLUMN_SERIAL, COLUMN_KEY, COLUMN_PIN, COLUMN_STATE, COLUMN_COUNT };
enum { RECORD_MAX = 256 << 20, NO_COLUMN = TABLE_CELLS_MAX, COPY_CHUNK = 1 << 16 };

static const char *const headings[COLUMN_COUNT] = { "serial", "public_key", "pin", "state" };
static const char *const state_names[] = { "pending", "pin-set", "loading", "issued" };

/* One pass over the file, in search of one card. It lives in a secret. */
struct search {
	char serial[T104_SERIAL_LEN + 1];
	char key[2 * T104_KEY_LEN + 1];
	struct table_format format;
	size_t columns[COLUMN_COUNT];
	size_t width;
	struct table_row found; /* its number is 0 if there is none */
	uint8_t found_text[TABLE_ROW_MAX];
	size_t second_row;
	uint8_t output[COPY_CHUNK + 4 * TABLE_ROW_MAX];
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
	struct search *const search = context;
	size_t *const columns = search->columns;

	for (size_t column = 0; column < COLUMN_COUNT; column++) {
		columns[column] = NO_COLUMN;
		for (size_t i = row->count; i-- > 0;)
			if (is_heading(row->cells[i], headings[column]))
				columns[column] = i;
	}
	search->width = row->count;
	return columns[COLUMN_PIN] != NO_COLUMN &&
	    (columns[COLUMN_SERIAL] != NO_COLUMN || columns[COLUMN_KEY] != NO_COLUMN);
}

/* A leading apostrophe is how people tell a spreadsheet to keep a number as text. */
static struct cursor
cell_of(const struct search *search, const struct table_row *row, enum column column)
{
	const size_t i = search->columns[column];
	struct cursor cell = i < row->count ? text_unquote(row->cells[i]) : text_of("");

	if (cell.left > 0 && cell.next[0] == '\'')
		(void)cursor_u8(&cell);
	return cell;
}

/* A spreadsheet may mangle a serial that looks like a number, so the key finds a row too. */
static void
take_row(const struct table_row *row, void *context)
{
	struct search *const search = context;
	struct writer text = writer_over(search->found_text, sizeof(search->found_text));

	if (search->serial[0] == '\0' ||
	    (!text_is(cell_of(search, row, COLUMN_KEY), search->key) &&
		!text_is(cell_of(search, row, COLUMN_SERIAL), search->serial)))
		return;
	if (search->found.number != 0) {
		search->second_row = row->number;
		return;
	}
	search->found = *row;
	for (size_t i = 0; i < row->count; i++) {
		search->found.cells[i].next = text.data + text.len;
		writer_bytes(&text, row->cells[i].next, row->cells[i].left);
	}
}

static bool
bad_row(const struct record *record, size_t row, const char *problem, struct store_error *error)
{
	return store_fail(
	    error, STORE_ERR_RECORD_ROW, "%s, row %zu: %s", record->path, row, problem);
}

static bool
check_columns(const struct record *record, struct search *search, struct store_error *error)
{
	if (search->format.blank)
		search->width = COLUMN_COUNT;
	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		if (search->format.blank)
			search->columns[i] = i;
		if (record->writable && search->columns[i] == NO_COLUMN)
			return store_fail(error, STORE_ERR_RECORD, "%s has no column named %s",
			    record->path, headings[i]);
	}
	if (search->second_row != 0)
		return store_fail(error, STORE_ERR_RECORD_DUPLICATE,
		    "%s: rows %zu and %zu are both for this card", record->path,
		    search->found.number, search->second_row);
	return true;
}

/* Without a card, it only checks the file. The caller frees *memory. */
static bool
search_record(const struct record *record, const struct t104_identity *card, struct secret **memory,
    struct search **out, struct store_error *error)
{
	struct table_visitor visitor = { take_header, take_row, NULL };
	struct search *search;
	size_t line = 0;

	if ((*memory = secret_new(sizeof(*search))) == NULL) {
		(void)store_fail_file(error, record->path, ENOMEM);
		return false;
	}
	visitor.context = *out = search = (void *)(*memory)->data;
	if (card != NULL) {
		struct writer serial = writer_over(search->serial, sizeof(search->serial));
		struct writer key = writer_over(search->key, sizeof(search->key));

		writer_printf(&serial, "%s", card->serial);
		writer_hex(&key, card->key, T104_KEY_LEN);
	}
	switch (table_scan(record->fd, &visitor, &search->format, &line)) {
	case TABLE_ERRNO:
		return store_fail_file(error, record->path, errno);
	case TABLE_NO_HEADER:
		return store_fail(error, STORE_ERR_RECORD,
		    "%s is not a record: no row names the columns serial, public_key, pin and state",
		    record->path);
	case TABLE_BAD_ROW:
		return bad_row(record, line,
		    "a quote is not closed, or the row is cut off or too long", error);
	default:
		return check_columns(record, search, error);
	}
}

static int
open_file(struct record *record, const char *path, enum record_access access)
{
	struct stat status;

	if (stat(path, &status) != 0) {
		if (errno != ENOENT || access != RECORD_CREATE)
			return errno;
	} else if (!S_ISREG(status.st_mode)) {
		return S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
	} else if (status.st_size > RECORD_MAX) {
		return EFBIG;
	}
	if (access != RECORD_READ)
		return file_lock(path, &record->fd);
	return (record->fd = open(path, O_RDONLY | O_CLOEXEC)) >= 0 ? 0 : errno;
}

bool
record_open(
    struct record *record, const char *path, enum record_access access, struct store_error *error)
{
	const int cause = open_file(record, path, access);
	struct secret *memory = NULL;
	struct search *search;
	bool ok;

	if (cause == EFBIG)
		return store_fail(error, STORE_ERR_RECORD, "%s: a record is at most 256 MiB", path);
	if (cause == EWOULDBLOCK)
		return store_fail(error, STORE_ERR_RECORD_LOCKED,
		    "%s is locked: another t104-tool is writing to it", path);
	if (cause != 0)
		return store_fail_file(error, path, cause);
	record->path = path;
	record->writable = access != RECORD_READ;
	if (!record->writable)
		return true;
	/* A writer learns of a bad record now, not at the first tap. */
	ok = search_record(record, NULL, &memory, &search, error);
	secret_free(&memory);
	return ok;
}

void
record_close(struct record *record)
{
	if (record->path != NULL)
		(void)close(record->fd);
	record->path = NULL;
}

/* "loading" is followed by the amount, and the balance and log length from before the load. */
static bool
parse_state(struct cursor text, struct record_entry *entry)
{
	const struct cursor name = text_split(&text, " ");
	uint64_t balance = 0;
	uint64_t entries = 0;

	for (entry->state = STATE_PENDING; !text_is(name, state_names[entry->state]);
	     entry->state++)
		if (entry->state == STATE_ISSUED)
			return false;
	if (entry->state != STATE_LOADING)
		return text.left == 0;
	if (t104_parse_amount(text_split(&text, " "), &entry->load.amount) != T104_OK ||
	    !text_to_number(text_split(&text, " "), UINT32_MAX, &balance) ||
	    !text_to_number(text, T104_LOG_MAX, &entries))
		return false;
	entry->load.kind = T104_LOAD;
	entry->load.before =
	    (struct t104_wallet_state){ (uint32_t)balance, false, (uint8_t)entries };
	return true;
}

static void
format_state(struct writer *out, const struct record_entry *entry)
{
	writer_printf(out, "%s", state_names[entry->state]);
	if (entry->state == STATE_LOADING)
		writer_printf(out, " %d %" PRIu32 " %d", entry->load.amount,
		    entry->load.before.balance, entry->load.before.entries);
}

/* NULL, or what is wrong with the row. */
static const char *
read_entry(const struct search *search, struct record_entry *entry)
{
	const struct cursor key = cell_of(search, &search->found, COLUMN_KEY);
	const struct cursor pin = cell_of(search, &search->found, COLUMN_PIN);

	entry->row = search->found.number;
	entry->state = STATE_ISSUED;
	if (key.left > 0 && !text_is(key, search->key))
		return "the serial is this card's, but the public key is not";
	if (t104_check_new_pin(pin) != T104_OK)
		return "the PIN is not 6 to 64 digits; a spreadsheet may have reformatted it. It was not sent";
	if (search->columns[COLUMN_STATE] != NO_COLUMN &&
	    !parse_state(cell_of(search, &search->found, COLUMN_STATE), entry))
		return "the state is not pending, pin-set, loading or issued";
	entry->pin = secret_copy(pin.next, pin.left);
	return entry->pin != NULL ? NULL : "out of memory";
}

bool
record_find(const struct record *record, const struct t104_identity *card,
    struct record_entry *entry, struct store_error *error)
{
	struct secret *memory = NULL;
	struct search *search = NULL;
	bool ok = search_record(record, card, &memory, &search, error);

	*entry = (struct record_entry){ 0 };
	if (ok && search->found.number != 0) {
		const char *const problem = read_entry(search, entry);

		if (problem != NULL)
			ok = bad_row(record, entry->row, problem, error);
	}
	secret_free(&memory);
	return ok;
}

static int
copy_range(int from, int to, off_t start, off_t end, uint8_t *buffer)
{
	int error = 0;

	while (error == 0 && start < end) {
		const ssize_t got = pread(from, buffer,
		    (size_t)(end - start < COPY_CHUNK ? end - start : COPY_CHUNK), start);

		if (got <= 0)
			return got < 0 ? errno : EIO;
		error = file_write_all(to, buffer, (size_t)got);
		start += got;
	}
	return error;
}

static void
write_newline(struct writer *out, const struct table_format *format)
{
	text_encode(out, text_of(format->newline), format->encoding);
}

/* The text that takes the place of the card's row, or for a new card goes at the end. */
static void
compose_row(struct writer *out, struct search *search, const struct cursor values[COLUMN_COUNT])
{
	const struct table_format *const format = &search->format;
	struct table_row *const row = &search->found;
	struct cursor names[COLUMN_COUNT];

	while (row->count < search->width)
		row->cells[row->count++] = text_of("");
	for (size_t i = 0; i < COLUMN_COUNT; i++) {
		names[i] = text_of(headings[i]);
		if (values[i].left > 0)
			row->cells[search->columns[i]] = values[i];
	}
	if (row->number == 0) {
		row->start = row->end = format->size;
		if (!format->ends_in_newline)
			write_newline(out, format);
	}
	if (format->blank) {
		table_write_row(out, format, names, COLUMN_COUNT);
		write_newline(out, format);
	}
	table_write_row(out, format, row->cells, row->count);
	if (row->number == 0)
		write_newline(out, format);
}

/* The whole file is replaced, so that a crash leaves either the old record or the new. */
static int
rewrite(struct record *record, struct search *search, const struct cursor values[COLUMN_COUNT])
{
	struct writer text =
	    writer_over(search->output + COPY_CHUNK, sizeof(search->output) - COPY_CHUNK);
	const struct table_row *const row = &search->found;
	struct draft draft;
	int error;

	compose_row(&text, search, values);
	if (text.failed ||
	    search->format.size + (off_t)text.len - (row->end - row->start) > RECORD_MAX)
		return EFBIG;
	error = draft_open_locked(&draft, record->path);
	if (error == 0)
		error = copy_range(record->fd, draft.fd, 0, row->start, search->output);
	if (error == 0)
		error = file_write_all(draft.fd, text.data, text.len);
	if (error == 0)
		error =
		    copy_range(record->fd, draft.fd, row->end, search->format.size, search->output);
	if (error == 0)
		error = draft_commit_locked(&draft, &record->fd);
	draft_close(&draft);
	return error;
}

bool
record_store(struct record *record, const struct t104_identity *card, const struct secret *pin,
    const struct record_entry *entry, struct store_error *error)
{
	char buffer[64] = "";
	struct writer state = writer_over(buffer, sizeof(buffer));
	struct secret *memory = NULL;
	struct search *search = NULL;
	bool ok = search_record(record, card, &memory, &search, error);

	if (entry != NULL)
		format_state(&state, entry);
	if (ok) {
		const struct cursor values[COLUMN_COUNT] = { text_of(search->serial),
			text_of(search->key), cursor_over(pin->data, pin->len), text_of(buffer) };
		const int cause = rewrite(record, search, values);

		if (cause != 0)
			ok = store_fail_file(error, record->path, cause);
	}
	secret_free(&memory);
	return ok;
}
