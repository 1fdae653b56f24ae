/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/manager.h"

#include "common/text.h"
#include "sim/cards/manager-channel.h"
#include "sim/cards/manager-content.h"

enum {
	INS_INITIALIZE_UPDATE = 0x50,
	INS_EXTERNAL_AUTHENTICATE = 0x82,
	INS_SELECT = 0xA4,
	INS_GET_DATA = 0xCA,
	INS_PUT_KEY = 0xD8,
	INS_DELETE = 0xE4,
	INS_INSTALL = 0xE6,
	INS_LOAD = 0xE8,
	INS_GET_STATUS = 0xF2,
};

enum { TAG_KEY_VERSION = 0xD2 };

void
card_manager_create(struct card_manager *manager)
{
	*manager = (struct card_manager){ .protocol = 2, .key_version = 0x20 };
	for (size_t key = 0; key < MANAGER_KEY_COUNT; key++)
		for (size_t i = 0; i < MANAGER_KEY_LEN; i++)
			manager->keys[key][i] = (uint8_t)(0x40 + i);
}

bool
card_manager_is_named(const struct apdu *apdu)
{
	return apdu_selects(apdu, manager_aid()) ||
	    (apdu->cla == 0 && apdu->ins == INS_SELECT && apdu->p1 == 0x04 && apdu->data.left == 0);
}

static void
write_hex(struct writer *out, const char *hex)
{
	size_t len = 0;

	(void)text_to_bytes(text_of(hex), out->data + out->len, out->capacity - out->len, &len);
	out->len += len;
}

/* The card recognition data: GlobalPlatform 2.2, and the protocol with its option. */
static void
write_recognition_data(const struct card_manager *manager, struct writer *out)
{
	write_hex(out,
	    "7349 06072A864886FC6B01 600B06092A864886FC6B020202 630906072A864886FC6B03"
	    "640B06092A864886FC6B04");
	write_hex(out, manager->protocol == 2 ? "0255" : "0300");
	write_hex(out, "650B06092A864886FC6B020101 660C060A2B060104012A026E0102");
}

uint16_t
card_manager_select(struct t104_card *card, struct writer *reply)
{
	struct card_manager *const manager = &card->manager;
	const struct cursor aid = manager_aid();

	manager->stage = MANAGER_PLAIN;
	write_hex(reply, "6F5B");
	writer_ber(reply, 0x84, aid.next, aid.left);
	write_hex(reply, "A54F");
	write_recognition_data(manager, reply);
	write_hex(reply, "9F6501");
	writer_u8(reply, card->readings[READING_GP_SHORT_BLOCKS] ? MANAGER_SHORT_DATA : 0xFF);
	return ISO_OK;
}

static uint16_t
get_data(const struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu->p1 != 0 || (apdu->p2 != 0xE0 && apdu->p2 != 0x66))
		return ISO_NO_REFERENCE;
	if (apdu->p2 == 0xE0) {
		manager_describe_keys(
		    &card->manager, card->readings[READING_GP_SECOND_KEYS], reply);
	} else {
		write_hex(reply, "664B");
		write_recognition_data(&card->manager, reply);
	}
	return ISO_OK;
}

/* These three answer with one byte: the length of a receipt that they do not give. */
static uint16_t
confirm(uint16_t sw, struct writer *reply)
{
	writer_u8(reply, 0);
	return sw;
}

/* Only the second set can be deleted, and only on a channel that the first one opened. */
static uint16_t
delete_keys(struct t104_card *card, struct cursor data)
{
	static const uint8_t second[] = { TAG_KEY_VERSION, 1, MANAGER_SECOND_VERSION };

	if (card->readings[READING_GP_KEEPS_KEYS])
		return ISO_WRONG_DATA;
	if (!card->readings[READING_GP_SECOND_KEYS] || card->manager.by_second_keys ||
	    !cursor_equals(data, second, sizeof(second)))
		return ISO_NO_REFERENCE;
	card->readings[READING_GP_SECOND_KEYS] = false;
	return ISO_OK;
}

uint16_t
card_manager_obey(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu->ins != INS_LOAD)
		card->manager.load.open = false;
	switch (apdu->ins) {
	case INS_GET_DATA:
		return get_data(card, apdu, reply);
	case INS_GET_STATUS:
		return content_get_status(card, apdu, reply);
	case INS_INSTALL:
		return confirm(content_install(card, apdu), reply);
	case INS_LOAD:
		return confirm(content_load(card, apdu), reply);
	case INS_DELETE:
		if (apdu->data.left > 0 && apdu->data.next[0] == TAG_KEY_VERSION)
			return delete_keys(card, apdu->data);
		return confirm(content_delete(card, apdu), reply);
	case INS_PUT_KEY:
		return manager_put_key(&card->manager, apdu, reply);
	default:
		return ISO_WRONG_INS;
	}
}

static uint16_t
dispatch(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	struct card_manager *const manager = &card->manager;
	uint8_t buffer[REPLY_MAX];
	struct writer plain = writer_over(buffer, sizeof(buffer));
	struct apdu opened = *apdu;

	if (apdu->ins == INS_SELECT)
		return ISO_NOT_FOUND;
	if (apdu->cla != 0x00 && apdu->cla != 0x80 && apdu->cla != 0x84)
		return ISO_WRONG_CLA;
	if (card->readings[READING_GP_SHORT_BLOCKS] && apdu->data.left > MANAGER_SHORT_DATA)
		return ISO_WRONG_LENGTH;
	if (apdu->cla == 0x80 && apdu->ins == INS_INITIALIZE_UPDATE)
		return manager_initialize_update(
		    manager, card->readings[READING_GP_SECOND_KEYS], apdu, reply);
	if (apdu->cla != 0x84) {
		manager->stage = MANAGER_PLAIN;
		return apdu->ins == INS_GET_DATA ? get_data(card, apdu, reply) : ISO_SECURITY;
	}
	if (apdu->ins == INS_EXTERNAL_AUTHENTICATE)
		return manager_external_authenticate(manager, apdu);
	if (!manager_unwrap(manager, apdu, &plain))
		return ISO_SECURITY;
	opened.data = cursor_over(buffer, plain.len);
	return card_manager_obey(card, &opened, reply);
}

uint16_t
card_manager_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint16_t sw = dispatch(card, apdu, reply);

	/* An error comes without data, unlike a warning. */
	if (sw != ISO_OK && sw >> 8 != 0x63)
		reply->len = 0;
	return sw;
}
