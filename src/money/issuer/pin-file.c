/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/pin-file.h"

#include "common/csv-cell.h"
#include "common/file.h"
#include "common/text.h"
#include "money/issuer/issuer.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

enum { PIN_FILE_MAX = 4096 };

/* The one cell of a row that has something in it. With more than one, the whole row. */
static struct cursor
only_cell(struct cursor row)
{
	struct cursor found = cursor_over(row.next, 0);

	for (struct cursor rest = row; rest.left > 0;) {
		const struct cursor cell = csv_next_value(&rest, ",;\t");

		if (cell.left > 0 && found.left > 0)
			return text_unquote(row);
		if (cell.left > 0)
			found = cell;
	}
	return found;
}

/* 1.23E+09, 1234567890.0 or 1,234,567,890: digits with a number's punctuation. */
static bool
is_reformatted_number(struct cursor text)
{
	const bool has_exponent =
	    memchr(text.next, '+', text.left) != NULL || memchr(text.next, '.', text.left) != NULL;
	size_t groups = 0;

	for (; text.left > 0; groups++) {
		const struct cursor group = text_split(&text, has_exponent ? ".,Ee+" : ".,");

		if (group.left > 0 && !text_is_digits(group))
			return false;
	}
	return groups > 1;
}

/* What a spreadsheet saves for a failed formula, in any language, or for a narrow column. */
static bool
is_error_value(struct cursor cell)
{
	const uint8_t last = cell.next[cell.left - 1];
	size_t marks = 0;

	if (cell.left == strlen("Err:502") && memcmp(cell.next, "Err:5", strlen("Err:5")) == 0)
		return true;
	for (size_t i = 0; i < cell.left; i++) {
		if (islower(cell.next[i]))
			return false;
		marks += cell.next[i] == '#';
	}
	return cell.next[0] == '#' &&
	    (marks == cell.left || cell.left <= strlen("#N/A") || last == '!' || last == '?' ||
		text_is(cell, "#GETTING_DATA"));
}

const char *
pin_file_parse(struct cursor *text)
{
	struct cursor rest = *text;
	size_t pins = 0;

	while (rest.left > 0) {
		const struct cursor line = text_split(&rest, "\r\n");
		const struct cursor cell = only_cell(line);

		if (cell.left == 0 || text_is(cell, "pin"))
			continue;
		if (is_reformatted_number(cell))
			return "a spreadsheet seems to have reformatted the PIN as a number, so it was not sent";
		if (is_error_value(cell))
			return "it holds a spreadsheet's error in place of the PIN, so nothing was sent";
		/* Quotes and blanks may be part of a PIN that is not all digits. */
		*text = text_is_digits(cell) ? cell : line;
		pins++;
	}
	if (pins != 1)
		return pins == 0 ? "it holds no PIN" :
				   "it holds more than one line, so no PIN was sent";
	return NULL;
}

bool
issuer_read_pin_file(const char *path, struct secret **pin, struct failure *error)
{
	struct secret *file = NULL;
	const int cause = file_read_text(path, PIN_FILE_MAX, &file);
	struct cursor text = secret_cursor(file);
	const char *problem;

	if (cause != 0 && cause != EFBIG)
		return failure_set_file(error, path, cause);
	problem = cause == EFBIG ? "a PIN file is at most 4 KiB" : pin_file_parse(&text);
	*pin = problem == NULL ? secret_copy(text.next, text.left) : NULL;
	secret_free(&file);
	if (problem != NULL)
		return failure_set(error, T104_ERR_PIN_FILE, "%s: %s", path, problem);
	if (*pin == NULL)
		return failure_set_file(error, path, ENOMEM);
	return true;
}
