/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/manager.h"
#include "globalplatform/tlv.h"
#include "reader/exchange.h"

enum {
	TAG_OID = 0x06,
	TAG_PROTOCOL = 0x64,
	TAG_FCI = 0x6F,
	TAG_RECOGNITION_DATA = 0x73,
	TAG_NAME = 0x84,
	TAG_PROPRIETARY = 0xA5,
	TAG_DATA_MAX = 0x9F65,
};

/* Nothing could be installed in less, so a card that says so is not believed. */
enum { DATA_MIN = 32 };

/* An empty AID finds the card manager. Some cards want its name, which is then one of these. */
static const struct aid names[] = {
	{ { 0 }, 0 },
	{ { 0xA0, 0x00, 0x00, 0x00, 0x03, 0x00, 0x00, 0x00 }, 8 },
	{ { 0xA0, 0x00, 0x00, 0x01, 0x51, 0x00, 0x00, 0x00 }, 8 },
};

enum gp_error
gp_select(struct gp_channel *channel, const struct aid *aid, struct answer *answer)
{
	struct command select = opensc_select_command(aid->bytes, aid->len);
	enum gp_error error;

	select.le = ANSWER_MAX;
	if ((error = gp_send_plain(channel, &select, EXCHANGE_READ, answer)) != GP_OK)
		return error;
	if (exchange_is_unclear(answer->sw))
		return gp_check_opensc(channel, SC_ERROR_TRANSMIT_FAILED);
	return answer->sw == SW_OK ? GP_OK : GP_ERR_REFUSED;
}

/* The protocol and its option are the last two numbers of an OID, 1.2.840.114283.4.x.y. */
static void
read_protocol(struct cursor fci, struct gp_manager *manager)
{
	static const uint8_t start[] = { 0x2A, 0x86, 0x48, 0x86, 0xFC, 0x6B, 0x04 };
	const struct cursor data = tlv_find(tlv_find(fci, TAG_PROPRIETARY), TAG_RECOGNITION_DATA);
	struct cursor oid = tlv_find(tlv_find(data, TAG_PROTOCOL), TAG_OID);

	if (!cursor_equals(cursor_take(&oid, sizeof(start)), start, sizeof(start)))
		return;
	manager->protocol = cursor_u8(&oid);
	manager->protocol_options = cursor_u8(&oid);
}

static size_t
read_data_max(struct cursor fci)
{
	struct cursor value = tlv_find(tlv_find(fci, TAG_PROPRIETARY), TAG_DATA_MAX);
	const uint64_t announced = value.left <= 2 ? cursor_big_endian(&value, value.left) : 0;

	return announced >= DATA_MIN && announced < UINT8_MAX ? (size_t)announced : UINT8_MAX;
}

enum gp_error
gp_select_manager(struct gp_channel *channel, struct gp_manager *manager)
{
	*manager = (struct gp_manager){ 0 };
	for (size_t i = 0; i < COUNT_OF(names); i++) {
		struct answer answer;
		const enum gp_error error = gp_select(channel, &names[i], &answer);
		const struct cursor fci = tlv_find(answer_cursor(&answer), TAG_FCI);

		if (error != GP_OK && error != GP_ERR_REFUSED)
			return error;
		/* Some applets say 9000 to any SELECT, so only a name shows the card manager. */
		if (error == GP_OK && aid_set(&manager->aid, tlv_find(fci, TAG_NAME))) {
			read_protocol(fci, manager);
			manager->data_max = read_data_max(fci);
			return GP_OK;
		}
	}
	return GP_ERR_NO_MANAGER;
}
