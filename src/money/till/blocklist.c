/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/blocklist.h"

#include "common/csv-cell.h"
#include "common/csv.h"
#include "common/file.h"
#include "money/till/not-a-list.h"
#include "money/till/serial-text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	FILE_MIB_MAX = 64,
	GROWTH_MAX = 4096, /* while we read it */
	HEADING_LINES_MAX = 3,
	ITEM_DIGITS_MAX = 6,
	QUOTED_MAX = 40,
};

struct scan {
	struct blocklist_search *search;
	struct failure *error;
	struct serial_forms serial;
	size_t line;
	size_t lines_with_text;
	bool has_serials;
};

static bool
fail_line(const struct scan *scan, struct cursor word, const char *problem)
{
	return failure_set(scan->error, T104_ERR_BLOCKLIST, "%s, line %zu: %.*s %s",
	    scan->search->path, scan->line, (int)(word.left < QUOTED_MAX ? word.left : QUOTED_MAX),
	    (const char *)word.next, problem);
}

static bool
fail_whole(const struct scan *scan, const char *problem)
{
	return failure_set(scan->error, T104_ERR_BLOCKLIST, "%s: %s", scan->search->path, problem);
}

/* What a spreadsheet saves for a formula that failed, or a number that is too large. */
static struct cursor
find_failed_cell(struct cursor line)
{
	static const char *const values[] = { "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!",
		"inf" };

	while (line.left > 0) {
		const struct cursor cell = csv_next_value(&line, ",;\t|");

		for (size_t i = 0; i < COUNT_OF(values); i++)
			if (text_is(cell, values[i]))
				return cell;
	}
	return text_of("");
}

/* As in "#12". */
static bool
is_item_number(struct cursor after_mark)
{
	const struct cursor word = text_split(&after_mark, " ,;\t|.:)\"");

	return word.left <= ITEM_DIGITS_MAX && text_is_digits(word);
}

/* A comment ends with its cell, lest a note hide the serial beside it. "A, B" is one cell. */
static void
skip_comment(struct cursor *text)
{
	while (text->left > 0) {
		const uint8_t c = cursor_u8(text);

		if (c == ';' || c == ',' ? text->left == 0 || text->next[0] != ' ' :
					   c == '\t' || c == '|')
			return;
	}
}

static bool
take_text(struct scan *scan, struct cursor text)
{
	const struct serial_survey survey = serial_survey_of(text);

	if (scan->search->line == 0 && serial_is_in(&scan->serial, text))
		scan->search->line = scan->line;
	scan->has_serials |= survey.plausible;
	/* Beside a whole serial it may be a phone number, which must not stop every sale. */
	if (survey.rounded.left > 0 && (!survey.whole || scan->serial.is_number))
		return fail_line(scan, survey.rounded,
		    "may be a serial that a spreadsheet has rounded; type it again, in a column of text");
	if (survey.whole)
		return true;
	if (survey.mistyped.left > 0)
		return fail_line(scan, survey.mistyped, "is not a serial, which has 16 hex digits");
	if (find_failed_cell(text).left > 0)
		return fail_line(
		    scan, find_failed_cell(text), "stands where a serial may have been");
	scan->lines_with_text += survey.has_words;
	return true;
}

/* A comment starts the line, or follows a serial that stands alone. */
static bool
take_line_with_mark(struct scan *scan, struct cursor line)
{
	struct cursor rest = line;
	const struct cursor head = text_split(&rest, "#");
	const struct cursor bare = text_unquote(head);
	const bool at_start = bare.left == 0 || text_is(bare, "\"") || text_is(bare, "'");
	uint8_t serial[T104_SERIAL_LEN / 2];

	if (is_item_number(rest) || find_failed_cell(line).left > 0)
		return take_text(scan, line);
	if (!at_start && !text_to_exact_bytes(bare, serial, sizeof(serial)))
		return take_text(scan, line);
	skip_comment(&rest);
	return take_text(scan, head) && take_text(scan, rest);
}

/* False for bytes that no text has. */
static bool
next_line(struct cursor *text, struct cursor *line)
{
	size_t len = 0;

	for (; len < text->left && text->next[len] != '\r' && text->next[len] != '\n'; len++)
		if (text->next[len] < '\t')
			return false;
	*line = cursor_take(text, len);
	if (text->left > 0 && cursor_u8(text) == '\r' && text->left > 0 && text->next[0] == '\n')
		(void)cursor_u8(text);
	return true;
}

static bool
take_line(struct scan *scan, struct cursor *text)
{
	struct cursor line;

	if (!next_line(text, &line))
		return fail_line(scan, text_of("this"), "is not text; save the list as CSV");
	if (memchr(line.next, '#', line.left) != NULL)
		return take_line_with_mark(scan, line);
	return take_text(scan, line);
}

static bool
take_lines(struct scan *scan, struct cursor text)
{
	const char *const download = name_failed_download(text);

	if (download != NULL)
		return failure_set(scan->error, T104_ERR_BLOCKLIST,
		    "%s: this is %s, and no list of cards; fetch the list again",
		    scan->search->path, download);
	scan->search->is_empty = text_trim(text).left == 0;
	for (scan->line = 1; text.left > 0; scan->line++)
		if (!take_line(scan, &text))
			return false;
	if (!scan->has_serials && scan->lines_with_text > HEADING_LINES_MAX)
		return fail_whole(scan, "it has text but no serials, so it is not a list of cards");
	return true;
}

/* A serial that "echo >>" adds to a file in UTF-16 would be read as Chinese. */
static bool
mixes_encodings(struct cursor contents)
{
	return text_detect_encoding(&contents) != TEXT_UTF8 &&
	    (contents.left % 2 != 0 || serial_survey_of(contents).whole);
}

bool
blocklist_search_in(
    const struct secret *contents, struct blocklist_search *search, struct failure *error)
{
	const struct cursor bytes = cursor_over(contents->data, contents->len);
	struct scan scan = { search, error, serial_forms_of(search->serial) };
	struct secret *text;
	bool ok;

	search->line = 0;
	if (csv_is_workbook(bytes))
		return fail_whole(
		    &scan, "this is a spreadsheet's own format; save the list as CSV");
	if (mixes_encodings(bytes))
		return fail_whole(
		    &scan, "only a part of it is in UTF-16; type its last lines again");
	if ((text = file_as_text(contents)) == NULL)
		return fail_whole(&scan, strerror(ENOMEM));
	ok = take_lines(&scan, cursor_over(text->data, text->len));
	secret_free(&text);
	return ok;
}

/* file_read sets aside all that it may need, which takes time while the card waits. */
static size_t
room_for(const char *path)
{
	const off_t max = (off_t)FILE_MIB_MAX << 20;
	struct stat status;

	if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size < max)
		return (size_t)status.st_size + GROWTH_MAX;
	return (size_t)max;
}

bool
blocklist_search(struct blocklist_search *search, struct failure *error)
{
	struct secret *contents = NULL;
	const int cause = file_read(search->path, room_for(search->path), &contents);
	bool ok;

	if (cause != 0)
		return failure_set(
		    error, T104_ERR_BLOCKLIST, "%s: %s", search->path, strerror(cause));
	ok = blocklist_search_in(contents, search, error);
	secret_free(&contents);
	return ok;
}

bool
blocklist_check(
    const struct named_file *list, const char *serial, bool *is_empty, struct failure *error)
{
	struct blocklist_search search = { list->path, serial };

	*is_empty = false;
	if (*list->path == '\0')
		return check_result(list->error, error);
	if (!blocklist_search(&search, error))
		return false;
	*is_empty = search.is_empty;
	if (search.line == 0)
		return true;
	return failure_set(error, T104_ERR_BLOCKED_CARD,
	    "card %s is blocked by %s, line %zu; no money moved", serial, list->path, search.line);
}

/* The list may be in UTF-16, and its last line may have no end. */
static int
append_serial(int fd, const struct secret *contents, const char *serial)
{
	struct cursor bytes = cursor_over(contents->data, contents->len);
	const enum text_encoding encoding = text_detect_encoding(&bytes);
	struct secret *text = file_as_text(contents);
	uint8_t buffer[4 * T104_SERIAL_LEN];
	struct writer out = writer_over(buffer, sizeof(buffer));
	struct cursor newline;
	int cause;

	if (text == NULL)
		return ENOMEM;
	newline = text_of(memchr(text->data, '\r', text->len) != NULL ? "\r\n" : "\n");
	if (text->len > 0 && text->data[text->len - 1] != '\n')
		text_encode(&out, newline, encoding);
	secret_free(&text);
	text_encode(&out, text_of(serial), encoding);
	text_encode(&out, newline, encoding);
	if ((cause = file_write_all(fd, buffer, out.len)) == 0 && fsync(fd) != 0)
		cause = errno;
	/* A part of a serial would stop every sale. */
	if (cause != 0 && ftruncate(fd, (off_t)contents->len) != 0)
		return errno;
	return cause;
}

static bool
check_is_list(const struct secret *contents, struct blocklist_search *search, struct failure *error)
{
	struct secret *text = file_as_text(contents);
	const bool is_other = text != NULL && is_other_format(cursor_over(text->data, text->len));

	secret_free(&text);
	if (is_other)
		return failure_set_hinted(error, T104_ERR_BLOCKLIST,
		    "Check the name after --blocklist.",
		    "%s: this is no list of cards, so nothing was added", search->path);
	return blocklist_search_in(contents, search, error);
}

/*
 * It appends, and does not replace the file, which may have another owner or be shared by a link.
 */
bool
blocklist_add(const char *path, const char *serial, struct failure *error)
{
	const int fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0666);
	struct blocklist_search search = { path, serial };
	struct secret *contents = NULL;
	struct stat status;
	bool ok = false;
	int cause;

	if (fd < 0)
		return failure_set_file(error, path, errno);
	(void)flock(fd, LOCK_EX);
	if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode))
		cause = EINVAL;
	else if ((cause = file_read(path, room_for(path), &contents)) == 0)
		ok = check_is_list(contents, &search, error);
	if (ok && search.line == 0)
		cause = append_serial(fd, contents, serial);
	secret_free(&contents);
	(void)close(fd);
	return cause == 0 ? ok : failure_set_file(error, path, cause);
}

static bool
has_other_serial(struct cursor line, const char *serial)
{
	while (line.left > 0) {
		const struct cursor word = text_split(&line, " \t,;|\"'");

		if (!text_is(word, serial) && serial_survey_of(word).whole)
			return true;
	}
	return false;
}

/* Takes the line that the search has found out of the text. */
static bool
remove_line(struct secret *text, const struct blocklist_search *search, struct failure *error)
{
	struct cursor rest = secret_cursor(text);
	struct cursor line = rest;
	size_t start;

	for (size_t number = 1; number <= search->line; number++)
		(void)next_line(&rest, &line);
	if (has_other_serial(line, search->serial))
		return failure_set(error, T104_ERR_BLOCKLIST,
		    "%s, line %zu: it has another card too, so edit it by hand", search->path,
		    search->line);
	start = (size_t)(line.next - text->data);
	memmove(text->data + start, rest.next, rest.left);
	text->len = start + rest.left;
	return true;
}

bool
blocklist_remove(const char *path, const char *serial, struct failure *error)
{
	struct blocklist_search search = { path, serial };
	struct secret *text = NULL;
	int cause = file_read_text(path, room_for(path), &text);
	bool changed = false;
	bool ok = cause == 0;

	while (ok && (ok = blocklist_search_in(text, &search, error)) && search.line != 0) {
		ok = remove_line(text, &search, error);
		changed = true;
	}
	if (ok && changed && search.is_empty)
		cause = file_save(
		    path, BLOCKLIST_HEADING, strlen(BLOCKLIST_HEADING), 0644, DRAFT_REPLACE);
	else if (ok && changed)
		cause = file_save(path, text->data, text->len, 0644, DRAFT_REPLACE);
	secret_free(&text);
	return cause == 0 ? ok : failure_set_file(error, path, cause);
}
