#include "sim/seat.h"

#include "common/file.h"
#include "sim/card-file.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TRACE_MAX = 4 << 20, TRACE_LINE_MAX = 1100 };

bool
seat_save(struct seat *seat)
{
	char buffer[CARD_FILE_MAX];
	struct writer text = writer_over(buffer, sizeof(buffer));
	uint8_t digest[SHA256_LEN];
	struct draft draft;
	int error;

	if (seat->path == NULL)
		return true;
	card_file_write(&text, &seat->card);
	if (!crypto_sha256(text.data, text.len, digest))
		return false;
	if (memcmp(digest, seat->saved, sizeof(digest)) == 0)
		return true;
	if ((error = draft_open_locked(&draft, seat->path)) == 0 &&
	    (error = file_write_all(draft.fd, buffer, text.len)) == 0)
		error = draft_commit_locked(&draft, &seat->lock);
	draft_close(&draft);
	if (error != 0)
		warnx("cannot save %s: %s", seat->path, strerror(error));
	else
		memcpy(seat->saved, digest, sizeof(digest));
	return error == 0;
}

bool
seat_attach_file(struct seat *seat, const char *path)
{
	char reason[256] = "";
	struct writer why = writer_over(reason, sizeof(reason));
	struct secret *text = NULL;
	int error = file_lock(path, &seat->lock);
	bool ok = false;

	if (error == 0) {
		seat->path = path;
		error = file_read_text(path, CARD_FILE_MAX, &text);
	}
	if (error == EWOULDBLOCK)
		warnx("%s: this card is already in use", path);
	else if (text == NULL)
		warnx("%s: %s", path, strerror(error));
	else if (text->len > 0 &&
	    !card_file_read(cursor_over(text->data, text->len), &seat->card, &why))
		warnx("%s: %s", path, reason);
	else
		ok = true;
	secret_free(&text);
	return ok;
}

/* When the trace is full, its older half goes. */
static void
trace_line(struct seat *seat, const char *prefix, const char *text, struct cursor bytes)
{
	struct writer *const trace = &seat->trace;

	if (trace->data == NULL && (trace->data = malloc(TRACE_MAX)) == NULL)
		return;
	trace->capacity = TRACE_MAX;
	if (trace->len + TRACE_LINE_MAX > TRACE_MAX) {
		const uint8_t *const cut =
		    memchr(trace->data + TRACE_MAX / 2, '\n', TRACE_LINE_MAX);

		trace->len -= (size_t)(cut + 1 - trace->data);
		memmove(trace->data, cut + 1, trace->len);
	}
	writer_printf(trace, "%s %s", prefix, text);
	writer_hex(trace, bytes.next, bytes.left);
	writer_printf(trace, "\n");
}

void
seat_note(struct seat *seat, const char *event)
{
	trace_line(seat, "#", event, cursor_over(NULL, 0));
}

void
seat_wake(struct seat *seat)
{
	(void)clock_gettime(CLOCK_MONOTONIC, &seat->last_use);
}

bool
seat_idle_too_long(const struct seat *seat)
{
	const time_t timeout = seat->card.t104.platform.timeout;
	struct timespec now;

	(void)clock_gettime(CLOCK_MONOTONIC, &now);
	return timeout != 0 &&
	    now.tv_sec - seat->last_use.tv_sec - (now.tv_nsec < seat->last_use.tv_nsec) >= timeout;
}

enum delivery
seat_transmit(struct seat *seat, struct cursor command, struct writer *reply)
{
	enum fault_kind fired;
	enum delivery delivery = air_carry(&seat->air, &seat->card, command, reply, &fired);

	/* As on a real card, no answer leaves before its effects are stored. */
	if (!seat_save(seat) && delivery == DELIVERED)
		delivery = LOST;
	seat->apdus++;
	seat->resets += fired == FAULT_RESET;
	seat_wake(seat);
	trace_line(seat, ">", "", command);
	if (fired != FAULT_NONE)
		trace_line(seat, "# fault", fault_name(fired), cursor_over(NULL, 0));
	if (seat->card.t104.hung)
		seat_note(seat, "hung");
	if (delivery == DELIVERED)
		trace_line(seat, "<", "", cursor_over(reply->data, reply->len));
	return delivery;
}

void
seat_close(struct seat *seat)
{
	if (seat->path != NULL)
		(void)close(seat->lock);
	free(seat->trace.data);
}
