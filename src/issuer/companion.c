#include "issuer/companion.h"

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
	struct record_entry *entry;
	struct card_history *history;
	uint8_t pin_text[EVENT_MAX];
	uint8_t window[WINDOW];
};

bool
companion_name(struct companion *companion, const char *record_path)
{
	struct writer out = writer_over(companion->path, sizeof(companion->path));
	char target[PATH_MAX];
	struct stat status;

	companion->fd = -1;
	/* A record has one companion, by whichever link it is reached. */
	if (lstat(record_path, &status) == 0 && S_ISLNK(status.st_mode) &&
	    realpath(record_path, target) != NULL)
		record_path = target;
	writer_printf(&out, "%s.pins", record_path);
	return !out.failed;
}

bool
companion_has_events(const struct companion *companion)
{
	struct stat status;

	return stat(companion->path, &status) == 0 &&
	    status.st_size > (off_t)strlen(VERSION_LINE "\n");
}

static bool
check_version(const struct companion *companion, struct failure *error)
{
	uint8_t start[sizeof(VERSION_LINE) + 4];
	const ssize_t got = pread(companion->fd, start, sizeof(start), 0);
	struct cursor text;

	if (got < 0)
		return failure_set_file(error, companion->path, errno);
	text = cursor_over(start, (size_t)got);
	if (text_is(text_trim(text_split(&text, "\n")), VERSION_LINE))
		return true;
	return failure_set(error, T104_ERR_RECORD,
	    "%s does not begin with " VERSION_LINE ": it was edited, or is from a later release",
	    companion->path);
}

bool
companion_open(struct companion *companion, bool writable, struct failure *error)
{
	struct stat status;
	int cause = 0;

	if (stat(companion->path, &status) != 0)
		return errno == ENOENT || failure_set_file(error, companion->path, errno);
	if (!S_ISREG(status.st_mode))
		return failure_set(error, T104_ERR_FILE, "%s is not a file", companion->path);
	if (status.st_size == 0)
		return true;
	if (writable)
		cause = file_lock(companion->path, &companion->fd);
	else if ((companion->fd = open(companion->path, O_RDONLY | O_CLOEXEC)) < 0)
		cause = errno;
	if (cause != 0)
		return failure_set_lock(error, companion->path, cause);
	return check_version(companion, error);
}

void
companion_close(struct companion *companion)
{
	if (companion->fd >= 0)
		(void)close(companion->fd);
	companion->fd = -1;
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
	enum event_result result;
	struct event event;

	result = event_parse(line, &pin_text, &event);
	if (result == EVENT_DAMAGED)
		search->history->provisional = true;
	if (result != EVENT_WHOLE)
		return true;
	search->history->provisional = event.imported;
	entry_clear(search->entry);
	*search->entry = event.entry;
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++) {
		const struct cursor pin = event.pins[role];

		if (pin.left == 0)
			continue;
		search->entry->pins[role].pin = secret_copy(pin.next, pin.left);
		if (search->entry->pins[role].pin == NULL)
			return false;
	}
	if (entry_pin_is(search->entry, PIN_CURRENT, search->pin))
		search->history->had_pin = true;
	return true;
}

/* Only this card's lines are parsed. A last one that may go on beyond the window is left. */
static bool
take_window(struct search *search, struct cursor *text, bool is_last)
{
	while (text->left > (is_last ? 0 : EVENT_MAX)) {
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
companion_find(const struct companion *companion, const struct t104_identity *card,
    struct cursor pin, struct record_entry *entry, struct card_history *history,
    struct failure *error)
{
	struct secret *memory;
	struct search *search;
	int cause;

	*history = (struct card_history){ 0 };
	if (companion->fd < 0)
		return true;
	if ((memory = secret_new(sizeof(*search))) == NULL)
		return failure_set_file(error, companion->path, ENOMEM);
	search = (void *)memory->data;
	search->pin = pin;
	search->entry = entry;
	search->history = history;
	look_for(search, card);
	cause = take_file(search, companion->fd);
	secret_free(&memory);
	return cause == 0 || failure_set_file(error, companion->path, cause);
}

/* A line in a file that has lost its name would be lost with it. */
static int
check_still_named(const struct companion *companion)
{
	struct stat opened;
	struct stat named;

	if (fstat(companion->fd, &opened) != 0 || stat(companion->path, &named) != 0)
		return errno;
	return opened.st_dev == named.st_dev && opened.st_ino == named.st_ino ? 0 : ESTALE;
}

static int
append(const struct companion *companion, struct writer *line, const struct event *event)
{
	const off_t size = lseek(companion->fd, 0, SEEK_END);
	uint8_t last = 0;
	int error;

	if (size < 0 || pread(companion->fd, &last, 1, size - 1) < 0)
		return errno;
	/* A torn line is ended, so that it does not spoil this one. */
	if (last != '\n')
		writer_u8(line, '\n');
	event_format(line, event);
	if (line->failed)
		return ENOMEM;
	if ((error = file_write_all(companion->fd, line->data, line->len)) != 0)
		return error;
	if (fsync(companion->fd) != 0)
		return errno;
	return check_still_named(companion);
}

bool
companion_append(struct companion *companion, const char *serial, const struct record_entry *entry,
    struct failure *error)
{
	struct event event = { .serial = text_of(serial), .entry = *entry };
	struct secret *memory = secret_new(EVENT_MAX);
	struct writer line;
	int cause;

	if (memory == NULL)
		return failure_set_file(error, companion->path, ENOMEM);
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++) {
		const struct secret *const pin = entry->pins[role].pin;

		if (pin != NULL)
			event.pins[role] = cursor_over(pin->data, pin->len);
	}
	line = writer_over(memory->data, memory->len);
	cause = append(companion, &line, &event);
	secret_free(&memory);
	return cause == 0 || failure_set_file(error, companion->path, cause);
}

void
companion_draft_open(struct companion_draft *draft, const struct companion *companion)
{
	*draft = (struct companion_draft){ .memory = secret_new(WINDOW) };
	draft->error = draft_open_locked(&draft->file, companion->path);
	if (draft->memory == NULL) {
		draft->error = ENOMEM;
		return;
	}
	draft->lines = writer_over(draft->memory->data, WINDOW);
	writer_printf(&draft->lines, VERSION_LINE "\n");
}

static void
flush(struct companion_draft *draft)
{
	if (draft->error == 0 && draft->lines.failed)
		draft->error = ENOMEM;
	if (draft->error == 0)
		draft->error = file_write_all(draft->file.fd, draft->lines.data, draft->lines.len);
	draft->lines.len = 0;
}

void
companion_draft_add(struct companion_draft *draft, const struct event *event)
{
	if (draft->lines.len > WINDOW - EVENT_MAX)
		flush(draft);
	if (draft->error == 0)
		event_format(&draft->lines, event);
}

bool
companion_draft_commit(
    struct companion_draft *draft, struct companion *companion, struct failure *error)
{
	flush(draft);
	if (draft->error == 0)
		draft->error = draft_commit_locked(&draft->file, &companion->fd);
	return draft->error == 0 || failure_set_file(error, companion->path, draft->error);
}

void
companion_draft_close(struct companion_draft *draft)
{
	draft_close(&draft->file);
	secret_free(&draft->memory);
}
