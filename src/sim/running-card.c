/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/running-card.h"

#include "common/file.h"
#include "sim/card-file.h"
#include "sim/cards/t104.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TRACE_MAX = 4 << 20, TRACE_LINE_MAX = 1100 };

bool
running_card_save(struct running_card *card)
{
	char buffer[CARD_FILE_MAX];
	struct writer text = writer_over(buffer, sizeof(buffer));
	uint8_t digest[SHA256_LEN];
	struct draft draft;
	int error;

	if (card->path == NULL)
		return true;
	card_file_write(&text, &card->model);
	if (!crypto_sha256(text.data, text.len, digest))
		return false;
	if (memcmp(digest, card->saved, sizeof(digest)) == 0)
		return true;
	if ((error = draft_open_locked(&draft, card->path)) == 0 &&
	    (error = file_write_all(draft.fd, buffer, text.len)) == 0)
		error = draft_commit_locked(&draft, &card->lock);
	draft_close(&draft);
	if (error != 0)
		warnx("cannot save %s: %s", card->path, strerror(error));
	else
		memcpy(card->saved, digest, sizeof(digest));
	return error == 0;
}

bool
running_card_attach_file(struct running_card *card, const char *path)
{
	char reason[256] = "";
	struct writer why = writer_over(reason, sizeof(reason));
	struct secret *text = NULL;
	int error = file_lock(path, &card->lock);
	bool ok = false;

	if (error == 0) {
		card->path = path;
		error = file_read_text(path, CARD_FILE_MAX, &text);
	}
	if (error == EWOULDBLOCK)
		warnx("%s: this card is already in use", path);
	else if (text == NULL)
		warnx("%s: %s", path, strerror(error));
	else if (text->len > 0 &&
	    !card_file_read(cursor_over(text->data, text->len), &card->model, &why))
		warnx("%s: %s", path, reason);
	else
		ok = true;
	secret_free(&text);
	return ok;
}

/* When the trace is full, its older half goes. */
static void
trace_line(struct running_card *card, const char *prefix, const char *text, struct cursor bytes)
{
	struct writer *const trace = &card->trace;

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
running_card_note(struct running_card *card, const char *event)
{
	trace_line(card, "#", event, cursor_over(NULL, 0));
}

void
running_card_wake(struct running_card *card)
{
	(void)clock_gettime(CLOCK_MONOTONIC, &card->last_use);
}

void
running_card_switch_off(struct running_card *card, const char *event)
{
	card_lift(&card->model);
	t104_card_clear_ram(&card->model.t104);
	card->power = CARD_OFF;
	running_card_note(card, event);
}

void
running_card_switch_on(struct running_card *card)
{
	running_card_wake(card);
	if (card->power != CARD_OFF)
		return;
	card->power = CARD_AWAITS_READER;
	running_card_note(card, "switched on");
}

bool
running_card_power_up(struct running_card *card)
{
	if (card->power == CARD_OFF)
		return false;
	card_power_off(&card->model);
	card->power = CARD_ON;
	card->resets++;
	return true;
}

void
running_card_power_down(struct running_card *card)
{
	card_power_off(&card->model);
	if (card->power != CARD_ON)
		running_card_note(card, "powered down");
}

bool
running_card_idle_too_long(const struct running_card *card)
{
	const time_t timeout = card->model.t104.platform.timeout;
	struct timespec now;

	(void)clock_gettime(CLOCK_MONOTONIC, &now);
	return timeout != 0 && card->power != CARD_OFF &&
	    now.tv_sec - card->last_use.tv_sec - (now.tv_nsec < card->last_use.tv_nsec) >= timeout;
}

enum delivery
running_card_transmit(struct running_card *card, struct cursor command, struct writer *reply)
{
	enum fault_kind fired;
	enum delivery delivery;

	card->apdus++;
	trace_line(card, ">", "", command);
	if (card->power != CARD_ON) {
		running_card_note(card, "mute");
		return LOST;
	}
	delivery = air_carry(&card->air, &card->model, command, reply, &fired);
	/* As on a real card, no answer leaves before its effects are stored. */
	if (!running_card_save(card) && delivery == DELIVERED)
		delivery = LOST;
	card->resets += fired == FAULT_RESET;
	running_card_wake(card);
	if (fired != FAULT_NONE)
		trace_line(card, "# fault", fault_name(fired), cursor_over(NULL, 0));
	if (card->model.t104.hung)
		running_card_note(card, "hung");
	if (delivery == DELIVERED)
		trace_line(card, "<", "", cursor_over(reply->data, reply->len));
	return delivery;
}

void
running_card_close(struct running_card *card)
{
	if (card->path != NULL)
		(void)close(card->lock);
	free(card->trace.data);
}
