/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/fault.h"

#include "common/text.h"
#include "sim/t0.h"

enum { SW_LEN = 2, APDU_MAX = 261, DATA_OFFSET = 5 };

const char *
fault_name(enum fault_kind kind)
{
	static const char *const names[FAULT_COUNT] = { "none", "lose-command", "pull", "refuse",
		"empty-command", "reset", "flip-command", "bad-padding", "pull-before-screen",
		"lose-answer", "pull-after", "flip", "cut", "strip-mac", "replay", "status",
		"answer", "empty" };

	return names[kind];
}

bool
fault_parse(struct cursor text, struct fault *fault)
{
	const struct cursor name = text_split(&text, "=");

	for (fault->kind = FAULT_NONE; !text_is(name, fault_name(fault->kind));)
		if (++fault->kind == FAULT_COUNT)
			return false;
	fault->back = 1;
	if (fault->kind == FAULT_REPLAY && text.left > 0)
		return text_to_number(text, ANSWERS_KEPT, &fault->back) && fault->back > 0;
	if (fault->kind != FAULT_REFUSE && fault->kind != FAULT_STATUS &&
	    fault->kind != FAULT_ANSWER)
		return text.left == 0;
	return text_to_bytes(text, fault->answer.data, REPLY_MAX, &fault->answer.len) &&
	    (fault->kind == FAULT_ANSWER || fault->answer.len == SW_LEN);
}

static enum fault_kind
due(struct fault *fault, struct cursor command)
{
	if (fault->kind == FAULT_NONE || fault->times == 0 ||
	    !cursor_equals(
		cursor_take(&command, fault->match.len), fault->match.data, fault->match.len))
		return FAULT_NONE;
	if (fault->skip > 0) {
		fault->skip--;
		return FAULT_NONE;
	}
	fault->times--;
	return fault->kind;
}

static void
deliver(const struct air *air, struct card *card, enum fault_kind kind, struct cursor command,
    struct writer *reply)
{
	uint8_t buffer[APDU_MAX];
	struct writer flipped = writer_over(buffer, sizeof(buffer));

	if (kind == FAULT_RESET)
		card_power_off(card);
	writer_bytes(&flipped, command.next, command.left);
	if (kind == FAULT_FLIP_COMMAND && flipped.len > 1) {
		/* The first byte of data, or of a command that has none its INS. */
		buffer[flipped.len > DATA_OFFSET ? DATA_OFFSET : 1] ^= 0x80;
		command = cursor_over(buffer, flipped.len);
	}
	card->t104.spoil_padding = kind == FAULT_BAD_PADDING;
	card->t104.platform.power_fails = kind == FAULT_PULL_BEFORE_SCREEN;
	if (air->t0)
		t0_process(card, command, reply);
	else
		card_process(card, command, reply);
}

static void
replace(struct writer *reply, struct cursor answer)
{
	reply->len = 0;
	writer_bytes(reply, answer.next, answer.left);
}

static void
spoil(const struct air *air, enum fault_kind kind, struct writer *reply)
{
	const size_t data_len = reply->len - SW_LEN;

	if (kind == FAULT_FLIP) {
		reply->data[data_len > 0 ? data_len - 1 : 1] ^= 0x01;
	} else if (kind == FAULT_CUT && data_len == 0) {
		reply->len = 1;
	} else if (kind == FAULT_CUT) {
		reply->data[data_len - 1] = reply->data[data_len];
		reply->data[data_len] = reply->data[data_len + 1];
		reply->len--;
	} else if (kind == FAULT_STRIP_MAC) {
		reply->data[0] = reply->data[data_len];
		reply->data[1] = reply->data[data_len + 1];
		reply->len = SW_LEN;
	} else if (kind == FAULT_REPLAY && air->answered >= air->fault.back) {
		replace(reply,
		    BLOB_CURSOR(air->answers[(air->answered - air->fault.back) % ANSWERS_KEPT]));
	} else if (kind == FAULT_STATUS || kind == FAULT_ANSWER) {
		replace(reply, BLOB_CURSOR(air->fault.answer));
	} else if (kind == FAULT_EMPTY) {
		reply->len = 0;
	}
}

enum delivery
air_carry(struct air *air, struct card *card, struct cursor command, struct writer *reply,
    enum fault_kind *fired)
{
	const enum fault_kind kind = due(&air->fault, command);
	const bool pulled =
	    kind == FAULT_PULL || kind == FAULT_PULL_BEFORE_SCREEN || kind == FAULT_PULL_AFTER;

	*fired = kind;
	air->faults_fired += kind != FAULT_NONE;
	if (kind == FAULT_REFUSE) {
		replace(reply, BLOB_CURSOR(air->fault.answer));
	} else if (kind != FAULT_LOSE_COMMAND && kind != FAULT_PULL &&
	    kind != FAULT_EMPTY_COMMAND) {
		deliver(air, card, kind, command, reply);
		if (card->t104.hung && !pulled)
			return LOST;
		spoil(air, kind, reply);
	}
	if (kind == FAULT_LOSE_COMMAND || kind == FAULT_LOSE_ANSWER)
		return LOST;
	if (pulled)
		return PULLED;
	(void)BLOB_SET(
	    air->answers[air->answered % ANSWERS_KEPT], cursor_over(reply->data, reply->len));
	air->answered++;
	return DELIVERED;
}
