/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/record.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool
record_is_new(const char *path)
{
	struct pin_log pin_log;
	struct stat status;

	if (stat(path, &status) == 0 ? status.st_size > 0 : errno != ENOENT)
		return false;
	return pin_log_name(&pin_log, path) && !pin_log_has_lines(&pin_log);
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
import_row(const struct record_row *row, void *draft)
{
	struct log_line logged = { .pins[PIN_CURRENT] = row->cells[COLUMN_PIN], .imported = true };
	char serial[T104_SERIAL_LEN + 1];

	if (t104_check_new_pin(row->cells[COLUMN_PIN]) != T104_OK)
		return;
	if (t104_parse_serial(row->cells[COLUMN_SERIAL], serial) == T104_OK)
		logged.serial = text_of(serial);
	if (!text_to_exact_bytes(row->cells[COLUMN_KEY], logged.known.key, T104_KEY_LEN))
		memset(logged.known.key, 0, T104_KEY_LEN);
	/* A state that cannot be read counts as issued, so that the card is not loaded again. */
	if (!known_parse_state(row->cells[COLUMN_STATE], &logged.known))
		logged.known.state = STATE_ISSUED;
	if (logged.serial.left > 0 || known_has_key(&logged.known))
		pin_log_draft_add(draft, &logged);
}

static bool
make_pin_log(struct record *record, struct failure *error)
{
	struct pin_log_draft draft;
	bool ok;

	pin_log_draft_open(&draft, &record->pin_log);
	ok = record_csv_each(&record->csv, import_row, &draft, error);
	if (ok)
		ok = pin_log_draft_commit(&draft, &record->pin_log, error);
	pin_log_draft_close(&draft);
	return ok;
}

/* The lock on the CSV file guards the making of the PIN log, whose own lock outlasts any save. */
static bool
open_files(struct record *record, struct failure *error)
{
	struct pin_log *const pin_log = &record->pin_log;

	if (!pin_log_open(pin_log, record->writable, error))
		return false;
	if (!record_csv_open(&record->csv, record->path, record->writable, error))
		return false;
	if (pin_log->fd < 0 && !pin_log_open(pin_log, record->writable, error))
		return false;
	if (pin_log->fd >= 0 || !record->writable)
		return true;
	return make_pin_log(record, error);
}

bool
record_open(
    struct record *record, const char *path, enum record_access access, struct failure *error)
{
	*record = (struct record){ .writable = access != RECORD_READ, .csv.fd = -1 };
	if (!pin_log_name(&record->pin_log, path))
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
	record_csv_close(&record->csv);
	pin_log_close(&record->pin_log);
	record->path = NULL;
}

static bool
has_states(const struct record *record)
{
	return record->csv.columns[COLUMN_STATE] != NO_COLUMN;
}

/* False if the row has a key, and that is not the card's. */
static bool
take_key(const struct record_row *row, const struct t104_identity *card, struct known_card *known)
{
	uint8_t key[T104_KEY_LEN];

	if (row->cells[COLUMN_KEY].left == 0)
		return true;
	if (!text_to_exact_bytes(row->cells[COLUMN_KEY], key, T104_KEY_LEN) ||
	    memcmp(key, card->key, T104_KEY_LEN) != 0)
		return false;
	memcpy(known->key, key, T104_KEY_LEN);
	return true;
}

/* For a card that the PIN log lacks. NULL, or what is wrong with the row. */
static const char *
read_row(const struct record *record, const struct record_row *row, struct known_card *known)
{
	known->state = STATE_ISSUED;
	if (t104_check_new_pin(row->cells[COLUMN_PIN]) != T104_OK)
		return "the PIN is not 6 to 64 digits; a spreadsheet may have reformatted it. It was not sent";
	if (has_states(record) && !known_parse_state(row->cells[COLUMN_STATE], known))
		return "the state is not pending, pin-set, loading or issued";
	return known_set_pin(known, PIN_CURRENT, row->cells[COLUMN_PIN]) ? NULL : "out of memory";
}

/* During a change of PIN, the row keeps the one that the card was last known to have. */
static struct cursor
pin_to_show(const struct known_card *known)
{
	if (known->edited)
		return known_pin(known, PIN_OTHER);
	if (known->state != STATE_PENDING && known->pins[PIN_OLD].pin != NULL)
		return known_pin(known, PIN_OLD);
	return known_pin(known, PIN_CURRENT);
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
compare_pin(struct cursor cell, const struct card_history *history, struct known_card *known)
{
	if (known_pin_is(known, PIN_CURRENT, cell) || known_pin_is(known, PIN_OLD, cell))
		return true;
	if (t104_check_new_pin(cell) != T104_OK) {
		known->fault = ROW_WRONG_PIN;
		return true;
	}
	if (history->had_pin || is_pin_as_number(cell, pin_to_show(known)))
		known->fault = ROW_WRONG_PIN;
	else
		known->edited = true;
	return known_set_pin(known, PIN_OTHER, cell);
}

/* A word of a person's own, such as "lost", is theirs to keep. */
static bool
is_remark(struct cursor cell)
{
	enum card_state state;

	return cell.left > 0 && !state_from_name(text_split(&cell, " "), &state);
}

static void
compare_state(struct cursor cell, const struct card_history *history, struct known_card *known)
{
	struct known_card shown = { 0 };
	const bool readable = known_parse_state(cell, &shown);

	if (readable && history->provisional && shown.state > known->state) {
		known->state = shown.state;
		known->load = shown.load;
		/* The row says that the first PIN is gone. */
		secret_free(&known->pins[PIN_OLD].pin);
	}
	if (!is_remark(cell) && (!readable || shown.state != known->state))
		known->fault = ROW_OUTDATED;
}

bool
record_find(struct record *record, const struct t104_identity *card, struct known_card *known,
    struct failure *error)
{
	const char *problem = NULL;
	struct card_history history;
	struct record_row row;

	known_clear(known);
	if (!record_csv_find(&record->csv, card, &row, error))
		return false;
	if (!pin_log_find(&record->pin_log, card, row.cells[COLUMN_PIN], known, &history, error))
		return false;
	known->row = row.number;
	if (row.number == 0) {
		known->fault = known_exists(known) ? ROW_MISSING : ROW_FINE;
		return true;
	}
	if (!take_key(&row, card, known)) {
		if (!known_has_key(known))
			return failure_set_row(error, record->path, row.number,
			    "the serial is this card's, but the public key is not");
		known->fault = ROW_OUTDATED;
	}
	if (!known_exists(known)) {
		problem = read_row(record, &row, known);
		if (problem != NULL)
			return failure_set_row(error, record->path, row.number, problem);
		return true;
	}
	if (has_states(record))
		compare_state(row.cells[COLUMN_STATE], &history, known);
	if (!compare_pin(row.cells[COLUMN_PIN], &history, known))
		return failure_set_file(error, record->path, ENOMEM);
	return true;
}

static bool
store_row(struct record *record, const struct t104_identity *card, const struct known_card *known,
    struct failure *error)
{
	char key_text[2 * T104_KEY_LEN + 1] = "";
	char state_text[STATE_TEXT_MAX] = "";
	struct writer key = writer_over(key_text, sizeof(key_text));
	struct writer state = writer_over(state_text, sizeof(state_text));
	struct cursor values[COLUMN_COUNT];
	struct record_row row;

	if (!record_csv_find(&record->csv, card, &row, error))
		return false;
	if (known_has_key(known))
		writer_hex(&key, known->key, T104_KEY_LEN);
	if (!is_remark(row.cells[COLUMN_STATE]))
		known_format_state(&state, known);
	values[COLUMN_SERIAL] = text_of(card->serial);
	values[COLUMN_KEY] = text_of(key_text);
	values[COLUMN_PIN] = pin_to_show(known);
	values[COLUMN_STATE] = text_of(state_text);
	return record_csv_store(&record->csv, card, values, error);
}

bool
record_store(struct record *record, const struct t104_identity *card,
    const struct known_card *known, struct failure *error)
{
	if (!pin_log_append(&record->pin_log, card->serial, known, error))
		return false;
	return store_row(record, card, known, error);
}
