/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/t0.h"

enum { HEADER_LEN = 5, SW_LEN = 2, LE_MAX = 256, INS_GET_RESPONSE = 0xC0 };
enum { SW1_MORE_DATA = 0x61, SW1_WRONG_LE = 0x6C };

static void
announce(struct writer *reply, uint8_t sw1, size_t len)
{
	writer_u8(reply, sw1);
	writer_u8(reply, (uint8_t)(len % LE_MAX));
}

/* The applet's own status, even an error, comes only with the last of its data. */
static void
give_held(struct card *card, size_t le, struct writer *reply)
{
	const struct card before = *card;
	struct cursor rest = BLOB_CURSOR(before.held);
	const size_t available = rest.left - SW_LEN;

	if (le > available) {
		announce(reply, SW1_WRONG_LE, available);
	} else if (le == available) {
		writer_bytes(reply, rest.next, rest.left);
		card->held.len = 0;
	} else {
		writer_bytes(reply, cursor_take(&rest, le).next, le);
		announce(reply, SW1_MORE_DATA, available - le);
		(void)BLOB_SET(card->held, rest);
	}
}

static void
take_data(struct card *card, struct cursor command, struct writer *reply)
{
	card_process(card, command, reply);
	if (reply->len <= SW_LEN)
		return;
	(void)BLOB_SET(card->held, cursor_over(reply->data, reply->len));
	reply->len = 0;
	announce(reply, SW1_MORE_DATA, card->held.len - SW_LEN);
}

/* A command that gets 6Cxx leaves no mark, so the corrected one is the only one to act. */
static void
give_data(struct card *card, struct cursor command, size_t le, struct writer *reply)
{
	const struct card before = *card;
	size_t available;

	card_process(card, command, reply);
	if (reply->len <= SW_LEN || (available = reply->len - SW_LEN) == le)
		return;
	*card = before;
	reply->len = 0;
	announce(reply, SW1_WRONG_LE, available);
}

void
t0_process(struct card *card, struct cursor command, struct writer *reply)
{
	struct apdu apdu;
	const bool valid = apdu_parse(command, &apdu);
	/* A bare header travels with a length byte of 00, which also means 256. */
	const size_t le = apdu.le == 0 ? LE_MAX : apdu.le;

	if (valid && card->held.len > 0 && apdu.ins == INS_GET_RESPONSE && apdu.data.left == 0) {
		give_held(card, le, reply);
		return;
	}
	card->held.len = 0;
	if (!valid)
		card_process(card, command, reply);
	else if (apdu.data.left > 0)
		take_data(card, cursor_take(&command, HEADER_LEN + apdu.data.left), reply);
	else
		give_data(card, command, le, reply);
}
