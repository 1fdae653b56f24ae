/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/pin-log.h"

#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define VERSION_LINE "t104-pins=1"

enum { WINDOW = 1 << 17 };

/* One pass over the file, in search of one card. It lives in a secret. */
struct search {
	char by_key[sizeof("key= ") + 2 * (size_t)T104_KEY_LEN];
	char by_serial[sizeof("serial= ") + T104_SERIAL_LEN];
	struct cursor pin;
	struct known_card *known;
	struct card_history *history;
	uint8_t pin_text[LOG_LINE_MAX];
	uint8_t window[WINDOW];
};

bool
pin_log_name(struct pin_log *pin_log, const char *record_path)
{
	struct writer out = writer_over(pin_log->path, sizeof(pin_log->path));
	char target[PATH_MAX];
	struct stat status;

	pin_log->fd = -1;
	/* A record has one PIN log, by whichever link it is reached. */
	if (lstat(record_path, &status) == 0 && S_ISLNK(status.st_mode) &&
	    realpath(record_path, target) != NULL)
		record_path = target;
	writer_printf(&out, "%s.pins", record_path);
	return !out.failed;
}

bool
pin_log_has_lines(const struct pin_log *pin_log)
{
	struct stat status;

	return stat(pin_log->path, &status) == 0 &&
	    status.st_size > (off_t)strlen(VERSION_LINE "\n");
}

static bool
check_version(const struct pin_log *pin_log, struct failure *error)
{
	uint8_t start[sizeof(VERSION_LINE) + 4];
	const ssize_t got = pread(pin_log->fd, start, sizeof(start), 0);
	struct cursor text;

	if (got < 0)
		return failure_set_file(error, pin_log->path, errno);
	text = cursor_over(start, (size_t)got);
	if (text_is(text_trim(text_split(&text, "\n")), VERSION_LINE))
		return true;
	return failure_set(error, T104_ERR_RECORD,
	    "%s does not begin with " VERSION_LINE ": it was edited, or is from a later release",
	    pin_log->path);
}

bool
pin_log_open(struct pin_log *pin_log, bool writable, struct failure *error)
{
	struct stat status;
	int cause = 0;

	if (stat(pin_log->path, &status) != 0)
		return errno == ENOENT ? true : failure_set_file(error, pin_log->path, errno);
	if (!S_ISREG(status.st_mode))
		return failure_set(error, T104_ERR_FILE, "%s is not a file", pin_log->path);
	if (status.st_size == 0)
		return true;
	if (writable)
		cause = file_lock(pin_log->path, &pin_log->fd);
	else if ((pin_log->fd = open(pin_log->path, O_RDONLY | O_CLOEXEC)) < 0)
		cause = errno;
	if (cause != 0)
		return failure_set_lock(error, pin_log->path, cause);
	/* A copy from a USB stick comes back readable by all. */
	if (writable && file_is_exposed(pin_log->path))
		(void)fchmod(pin_log->fd, S_IRUSR | S_IWUSR);
	return check_version(pin_log, error);
}

void
pin_log_close(struct pin_log *pin_log)
{
	if (pin_log->fd >= 0)
		(void)close(pin_log->fd);
	pin_log->fd = -1;
}

static bool
begins_with(struct cursor line, const char *prefix)
{
	const size_t len = strlen(prefix);

	return cursor_equals(cursor_take(&line, len), prefix, len);
}

/* False without memory. */
static bool
take_line(struct search *search, struct cursor line)
{
	struct writer pin_text = writer_over(search->pin_text, sizeof(search->pin_text));
	enum log_line_result result;
	struct log_line logged;

	result = log_line_parse(line, &pin_text, &logged);
	if (result == LOG_LINE_DAMAGED)
		search->history->provisional = true;
	if (result != LOG_LINE_WHOLE)
		return true;
	search->history->provisional = logged.imported;
	known_clear(search->known);
	*search->known = logged.known;
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++) {
		const struct cursor pin = logged.pins[role];

		if (pin.left == 0)
			continue;
		search->known->pins[role].pin = secret_copy(pin.next, pin.left);
		if (search->known->pins[role].pin == NULL)
			return false;
	}
	if (known_pin_is(search->known, PIN_CURRENT, search->pin))
		search->history->had_pin = true;
	return true;
}

/* Only this card's lines are parsed. A last one that may go on beyond the window is left. */
static bool
take_window(struct search *search, struct cursor *text, bool is_last)
{
	while (text->left > (is_last ? 0 : LOG_LINE_MAX)) {
		const uint8_t *const end = memchr(text->next, '\n', text->left);
		const struct cursor line =
		    cursor_take(text, end != NULL ? (size_t)(end - text->next) + 1 : text->left);

		if (!begins_with(line, search->by_key) && !begins_with(line, search->by_serial))
			continue;
		if (!take_line(search, line))
			return false;
	}
	return true;
}

static int
take_file(struct search *search, int fd)
{
	off_t offset = 0;

	for (ssize_t got = WINDOW; got == WINDOW;) {
		struct cursor text;

		if ((got = pread(fd, search->window, WINDOW, offset)) < 0)
			return errno;
		text = cursor_over(search->window, (size_t)got);
		if (!take_window(search, &text, got < WINDOW))
			return ENOMEM;
		offset += got - (off_t)text.left;
	}
	return 0;
}

static void
look_for(struct search *search, const struct t104_identity *card)
{
	struct writer by_key = writer_over(search->by_key, sizeof(search->by_key));
	struct writer by_serial = writer_over(search->by_serial, sizeof(search->by_serial));

	writer_printf(&by_key, "key=");
	writer_hex(&by_key, card->key, T104_KEY_LEN);
	writer_printf(&by_key, " ");
	writer_printf(&by_serial, "serial=%s ", card->serial);
}

bool
pin_log_find(const struct pin_log *pin_log, const struct t104_identity *card, struct cursor pin,
    struct known_card *known, struct card_history *history, struct failure *error)
{
	struct secret *memory;
	struct search *search;
	int cause;

	*history = (struct card_history){ 0 };
	if (pin_log->fd < 0)
		return true;
	if ((memory = secret_new(sizeof(*search))) == NULL)
		return failure_set_file(error, pin_log->path, ENOMEM);
	search = (void *)memory->data;
	search->pin = pin;
	search->known = known;
	search->history = history;
	look_for(search, card);
	cause = take_file(search, pin_log->fd);
	secret_free(&memory);
	if (cause != 0)
		return failure_set_file(error, pin_log->path, cause);
	return true;
}

/* A line in a file that has lost its name would be lost with it. */
static int
check_still_named(const struct pin_log *pin_log)
{
	struct stat opened;
	struct stat named;

	if (fstat(pin_log->fd, &opened) != 0 || stat(pin_log->path, &named) != 0)
		return errno;
	return opened.st_dev == named.st_dev && opened.st_ino == named.st_ino ? 0 : ESTALE;
}

static int
append(const struct pin_log *pin_log, struct writer *line, const struct log_line *logged)
{
	const off_t size = lseek(pin_log->fd, 0, SEEK_END);
	uint8_t last = 0;
	int error;

	if (size < 0 || pread(pin_log->fd, &last, 1, size - 1) < 0)
		return errno;
	/* A torn line is ended, so that it does not spoil this one. */
	if (last != '\n')
		writer_u8(line, '\n');
	log_line_format(line, logged);
	if (line->failed)
		return ENOMEM;
	if ((error = file_write_all(pin_log->fd, line->data, line->len)) != 0)
		return error;
	if (fsync(pin_log->fd) != 0)
		return errno;
	return check_still_named(pin_log);
}

bool
pin_log_append(struct pin_log *pin_log, const char *serial, const struct known_card *known,
    struct failure *error)
{
	struct log_line logged = { .serial = text_of(serial), .known = *known };
	struct secret *memory = secret_new(LOG_LINE_MAX);
	struct writer line;
	int cause;

	if (memory == NULL)
		return failure_set_file(error, pin_log->path, ENOMEM);
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++)
		logged.pins[role] = known_pin(known, (enum pin_role)role);
	line = writer_over(memory->data, memory->len);
	cause = append(pin_log, &line, &logged);
	secret_free(&memory);
	if (cause != 0)
		return failure_set_file(error, pin_log->path, cause);
	return true;
}

void
pin_log_draft_open(struct pin_log_draft *draft, const struct pin_log *pin_log)
{
	*draft = (struct pin_log_draft){ .memory = secret_new(WINDOW) };
	draft->error = draft_open_locked(&draft->file, pin_log->path);
	if (draft->memory == NULL) {
		draft->error = ENOMEM;
		return;
	}
	draft->lines = writer_over(draft->memory->data, WINDOW);
	writer_printf(&draft->lines, VERSION_LINE "\n");
}

static void
flush(struct pin_log_draft *draft)
{
	if (draft->error == 0 && draft->lines.failed)
		draft->error = ENOMEM;
	if (draft->error == 0)
		draft->error = file_write_all(draft->file.fd, draft->lines.data, draft->lines.len);
	draft->lines.len = 0;
}

void
pin_log_draft_add(struct pin_log_draft *draft, const struct log_line *logged)
{
	if (draft->lines.len > WINDOW - LOG_LINE_MAX)
		flush(draft);
	if (draft->error == 0)
		log_line_format(&draft->lines, logged);
}

bool
pin_log_draft_commit(struct pin_log_draft *draft, struct pin_log *pin_log, struct failure *error)
{
	flush(draft);
	if (draft->error == 0)
		draft->error = draft_commit_locked(&draft->file, &pin_log->fd);
	if (draft->error != 0)
		return failure_set_file(error, pin_log->path, draft->error);
	return true;
}

void
pin_log_draft_close(struct pin_log_draft *draft)
{
	draft_close(&draft->file);
	secret_free(&draft->memory);
}
