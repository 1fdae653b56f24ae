#include "issuer/record.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool
record_is_new(const char *path)
{
	struct companion companion;
	struct stat status;

	if (stat(path, &status) == 0 ? status.st_size > 0 : errno != ENOENT)
		return false;
	return companion_name(&companion, path) && !companion_has_events(&companion);
}

static bool
has_workbook_name(const char *path)
{
	static const char *const endings[] = { ".xlsx", ".xls", ".ods" };
	const char *const ending = strrchr(path, '.');

	for (size_t i = 0; ending != NULL && i < COUNT_OF(endings); i++)
		if (strcasecmp(ending, endings[i]) == 0)
			return true;
	return false;
}

bool
record_check_name(const char *path, enum record_access wanted, struct failure *error)
{
	if (!record_is_new(path) || access(path, F_OK) == 0)
		return true;
	if (wanted != RECORD_CREATE)
		return failure_set(error, T104_ERR_FILE, "there is no record named %s", path);
	if (has_workbook_name(path))
		return failure_set(error, T104_ERR_RECORD,
		    "%s: a record is saved as CSV, so give it a name that ends in .csv", path);
	return true;
}

/* A row that names no card or has no usable PIN holds nothing to keep. */
static void
import_row(const struct sheet_row *row, void *draft)
{
	struct event event = { .pins[PIN_CURRENT] = row->cells[COLUMN_PIN], .imported = true };
	char serial[T104_SERIAL_LEN + 1];

	if (t104_check_new_pin(row->cells[COLUMN_PIN]) != T104_OK)
		return;
	if (t104_parse_serial(row->cells[COLUMN_SERIAL], serial) == T104_OK)
		event.serial = text_of(serial);
	if (!text_to_exact_bytes(row->cells[COLUMN_KEY], event.entry.key, T104_KEY_LEN))
		memset(event.entry.key, 0, T104_KEY_LEN);
	/* Of all states, this one can do no harm. */
	if (!entry_parse_state(row->cells[COLUMN_STATE], &event.entry))
		event.entry.state = STATE_ISSUED;
	if (event.serial.left > 0 || entry_has_key(&event.entry))
		companion_draft_add(draft, &event);
}

static bool
make_companion(struct record *record, struct failure *error)
{
	struct companion_draft draft;
	bool ok;

	companion_draft_open(&draft, &record->companion);
	ok = sheet_each(&record->sheet, import_row, &draft, error);
	if (ok)
		ok = companion_draft_commit(&draft, &record->companion, error);
	companion_draft_close(&draft);
	return ok;
}

/* The lock on the sheet guards the making of the companion, whose own lock outlasts any save. */
static bool
open_files(struct record *record, struct failure *error)
{
	struct companion *const companion = &record->companion;

	if (!companion_open(companion, record->writable, error))
		return false;
	if (!sheet_open(&record->sheet, record->path, record->writable, error))
		return false;
	if (companion->fd < 0 && !companion_open(companion, record->writable, error))
		return false;
	return companion->fd >= 0 || !record->writable || make_companion(record, error);
}

bool
record_open(
    struct record *record, const char *path, enum record_access access, struct failure *error)
{
	*record = (struct record){ .writable = access != RECORD_READ, .sheet.fd = -1 };
	if (!companion_name(&record->companion, path))
		return failure_set_file(error, path, ENAMETOOLONG);
	if (!record_check_name(path, access, error))
		return false;
	record->path = path;
	if (open_files(record, error))
		return true;
	record_close(record);
	return false;
}

void
record_close(struct record *record)
{
	if (record->path == NULL)
		return;
	sheet_close(&record->sheet);
	companion_close(&record->companion);
	record->path = NULL;
}

static bool
has_states(const struct record *record)
{
	return record->sheet.columns[COLUMN_STATE] != NO_COLUMN;
}

/* False if the row has a key, and that is not the card's. */
static bool
take_key(const struct sheet_row *row, const struct t104_identity *card, struct record_entry *entry)
{
	uint8_t key[T104_KEY_LEN];

	if (row->cells[COLUMN_KEY].left == 0)
		return true;
	if (!text_to_exact_bytes(row->cells[COLUMN_KEY], key, T104_KEY_LEN) ||
	    memcmp(key, card->key, T104_KEY_LEN) != 0)
		return false;
	memcpy(entry->key, key, T104_KEY_LEN);
	return true;
}

/* For a card that the companion lacks. NULL, or what is wrong with the row. */
static const char *
read_row(const struct record *record, const struct sheet_row *row, struct record_entry *entry)
{
	entry->state = STATE_ISSUED;
	if (t104_check_new_pin(row->cells[COLUMN_PIN]) != T104_OK)
		return "the PIN is not 6 to 64 digits; a spreadsheet may have reformatted it. It was not sent";
	if (has_states(record) && !entry_parse_state(row->cells[COLUMN_STATE], entry))
		return "the state is not pending, pin-set, loading or issued";
	return entry_set_pin(entry, PIN_CURRENT, row->cells[COLUMN_PIN]) ? NULL : "out of memory";
}

/* During a change of PIN, the row keeps the one that the card was last known to have. */
static struct cursor
pin_to_show(const struct record_entry *entry)
{
	const struct secret *pin = entry->pins[PIN_CURRENT].pin;

	if (entry->edited)
		pin = entry->pins[PIN_OTHER].pin;
	else if (entry->state != STATE_PENDING && entry->pins[PIN_OLD].pin != NULL)
		pin = entry->pins[PIN_OLD].pin;
	return cursor_over(pin->data, pin->len);
}

/* True if a spreadsheet could have made the cell of the PIN, by dropping zeros or by rounding. */
static bool
is_pin_as_number(struct cursor cell, struct cursor pin)
{
	size_t kept = cell.left;

	while (pin.left > cell.left && pin.next[0] == '0')
		(void)cursor_u8(&pin);
	if (pin.left != cell.left)
		return false;
	while (kept > 0 && cell.next[kept - 1] == '0')
		kept--;
	if (kept == cell.left)
		return cursor_equals(cell, pin.next, pin.left);
	/* The last digit that was kept may have been rounded up. */
	return kept > 1 && memcmp(cell.next, pin.next, kept - 1) == 0;
}

/* Whatever it looks like, a well-formed PIN stays possible until the card has judged it. */
static bool
compare_pin(struct cursor cell, const struct card_history *history, struct record_entry *entry)
{
	if (entry_pin_is(entry, PIN_CURRENT, cell) || entry_pin_is(entry, PIN_OLD, cell))
		return true;
	if (t104_check_new_pin(cell) != T104_OK) {
		entry->fault = ROW_WRONG_PIN;
		return true;
	}
	if (history->had_pin || is_pin_as_number(cell, pin_to_show(entry)))
		entry->fault = ROW_WRONG_PIN;
	else
		entry->edited = true;
	return entry_set_pin(entry, PIN_OTHER, cell);
}

/* A word of a person's own, such as "lost", is theirs to keep. */
static bool
is_remark(struct cursor cell)
{
	enum card_state state;

	return cell.left > 0 && !state_from_name(text_split(&cell, " "), &state);
}

static void
compare_state(struct cursor cell, const struct card_history *history, struct record_entry *entry)
{
	struct record_entry shown = { 0 };
	const bool readable = entry_parse_state(cell, &shown);

	if (readable && history->provisional && shown.state > entry->state) {
		entry->state = shown.state;
		entry->load = shown.load;
		/* The row says that the first PIN is gone. */
		secret_free(&entry->pins[PIN_OLD].pin);
	}
	if (!is_remark(cell) && (!readable || shown.state != entry->state))
		entry->fault = ROW_OUTDATED;
}

bool
record_find(struct record *record, const struct t104_identity *card, struct record_entry *entry,
    struct failure *error)
{
	const char *problem = NULL;
	struct card_history history;
	struct sheet_row row;

	entry_clear(entry);
	if (!sheet_find(&record->sheet, card, &row, error))
		return false;
	if (!companion_find(
		&record->companion, card, row.cells[COLUMN_PIN], entry, &history, error))
		return false;
	entry->row = row.number;
	if (row.number == 0) {
		entry->fault = entry_exists(entry) ? ROW_MISSING : ROW_FINE;
		return true;
	}
	if (!take_key(&row, card, entry)) {
		if (!entry_has_key(entry))
			return failure_set_row(error, record->path, row.number,
			    "the serial is this card's, but the public key is not");
		entry->fault = ROW_OUTDATED;
	}
	if (!entry_exists(entry)) {
		problem = read_row(record, &row, entry);
		return problem == NULL || failure_set_row(error, record->path, row.number, problem);
	}
	if (has_states(record))
		compare_state(row.cells[COLUMN_STATE], &history, entry);
	if (!compare_pin(row.cells[COLUMN_PIN], &history, entry))
		return failure_set_file(error, record->path, ENOMEM);
	return true;
}

static bool
store_row(struct record *record, const struct t104_identity *card, const struct record_entry *entry,
    struct failure *error)
{
	char key_text[2 * T104_KEY_LEN + 1] = "";
	char state_text[ENTRY_STATE_MAX] = "";
	struct writer key = writer_over(key_text, sizeof(key_text));
	struct writer state = writer_over(state_text, sizeof(state_text));
	struct cursor values[COLUMN_COUNT];
	struct sheet_row row;

	if (!sheet_find(&record->sheet, card, &row, error))
		return false;
	if (entry_has_key(entry))
		writer_hex(&key, entry->key, T104_KEY_LEN);
	if (!is_remark(row.cells[COLUMN_STATE]))
		entry_format_state(&state, entry);
	values[COLUMN_SERIAL] = text_of(card->serial);
	values[COLUMN_KEY] = text_of(key_text);
	values[COLUMN_PIN] = pin_to_show(entry);
	values[COLUMN_STATE] = text_of(state_text);
	return sheet_store(&record->sheet, card, values, error);
}

bool
record_store(struct record *record, const struct t104_identity *card,
    const struct record_entry *entry, struct failure *error)
{
	if (!companion_append(&record->companion, card->serial, entry, error))
		return false;
	return store_row(record, card, entry, error);
}
