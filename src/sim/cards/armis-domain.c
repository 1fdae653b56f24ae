/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/text.h"
#include "sim/cards/armis.h"

#define SET_HEX(blob, text)                                                                        \
	(void)text_to_bytes(text_of(text), (blob).data, sizeof((blob).data), &(blob).len)
#define TEST_KEY "404142434445464748494A4B4C4D4E4F"

enum {
	AUTHENTICATION_FAILED = 0x6300,
	LAST_BLOCK = 0x80,
	WANTS_ANSWER = 0x01,
	ANSWER_SECURITY = 0x60
};

void
armis_card_create(struct armis_card *card)
{
	*card = (struct armis_card){ .state = ARMIS_INSTALLED, .answer_limit = ARMIS_BODY_MAX };
	SET_HEX(card->domain_aid, "D233000000444F4D");
	SET_HEX(card->applet_aid, "4D616E61676572417070");
	SET_HEX(card->enc, TEST_KEY);
	SET_HEX(card->mac, TEST_KEY);
	SET_HEX(card->diversification, "00010203040506070809");
	SET_HEX(card->key_version, "30");
	SET_HEX(card->options, "60");
}

void
armis_card_power_off(struct armis_card *card)
{
	card->stage = ARMIS_NOTHING;
	for (size_t i = 0; i < ARMIS_ELEMENTS; i++)
		card->curve[i].len = 0;
}

static uint16_t
initialize_update(struct armis_card *card, const struct apdu *apdu, struct writer *reply)
{
	uint8_t challenge[SCP03_CHALLENGE_LEN];

	card->stage = ARMIS_DOMAIN;
	if (apdu->data.left != SCP03_CHALLENGE_LEN)
		return ISO_WRONG_LENGTH;
	if (card->failures >= ARMIS_FAILURES_MAX)
		return ISO_BLOCKED;
	if (apdu->p1 != 0 && apdu->p1 != card->key_version.data[0])
		return ISO_NO_REFERENCE;
	if (!crypto_random(challenge, sizeof(challenge)) ||
	    !scp03_start(&card->session, BLOB_CURSOR(card->enc), BLOB_CURSOR(card->mac),
		apdu->data.next, challenge))
		return ISO_UNKNOWN;
	card->failures++;
	card->stage = ARMIS_CHALLENGED;
	writer_bytes(reply, card->diversification.data, SCP03_KDD_LEN);
	writer_u8(reply, card->key_version.data[0]);
	writer_u8(reply, 0x03);
	writer_u8(reply, card->options.data[0]);
	writer_bytes(reply, challenge, sizeof(challenge));
	writer_bytes(reply, card->session.card_cryptogram, SCP03_MAC_LEN);
	return ISO_OK;
}

static uint16_t
external_authenticate(struct armis_card *card, const struct apdu *apdu)
{
	const bool secures_answers = (card->options.data[0] & ANSWER_SECURITY) == ANSWER_SECURITY;

	card->stage = ARMIS_DOMAIN;
	if (apdu->p1 != 0x01 && apdu->p1 != 0x03 && (apdu->p1 != 0x33 || !secures_answers))
		return ISO_WRONG_P1P2;
	if (!cursor_equals(apdu->data, card->session.host_cryptogram, SCP03_MAC_LEN))
		return AUTHENTICATION_FAILED;
	card->failures = 0;
	card->session.level = apdu->p1;
	card->stage = ARMIS_SECURE;
	return ISO_OK;
}

static uint16_t
install_for_personalization(struct armis_card *card, const struct apdu *apdu, struct writer *reply)
{
	struct cursor data = apdu->data;
	const uint16_t leading = cursor_u16(&data);
	const struct cursor aid = cursor_take(&data, cursor_u8(&data));

	if (apdu->p1 != 0x20 || apdu->p2 != 0)
		return ISO_WRONG_P1P2;
	if (leading != 0 || !cursor_equals(data, "\0\0\0", 3))
		return ISO_WRONG_DATA;
	if (!cursor_equals(aid, card->applet_aid.data, card->applet_aid.len))
		return ISO_NO_REFERENCE;
	card->stage = ARMIS_STORING;
	card->next_block = 0;
	writer_u8(reply, 0);
	return ISO_OK;
}

static uint16_t
store_data(struct armis_card *card, const struct apdu *apdu, struct writer *reply)
{
	uint16_t sw;

	if (card->stage != ARMIS_STORING)
		return ISO_CONDITIONS;
	if (apdu->p2 != card->next_block++)
		return ISO_WRONG_P1P2;
	if (apdu->data.left > ARMIS_BODY_MAX)
		return ISO_WRONG_LENGTH;
	sw = armis_nested_command(card, apdu->data, reply);
	if ((apdu->p1 & WANTS_ANSWER) == 0)
		reply->len = 0;
	if ((apdu->p1 & LAST_BLOCK) != 0 || sw != ISO_OK)
		card->stage = ARMIS_SECURE;
	return sw;
}

static uint16_t
secure_command(struct armis_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint8_t header[] = { apdu->cla, apdu->ins, apdu->p1, apdu->p2 };
	uint8_t buffers[2][REPLY_MAX];
	struct writer data = writer_over(buffers[0], REPLY_MAX);
	struct writer plain = writer_over(buffers[1], REPLY_MAX);
	struct apdu opened = *apdu;
	uint16_t sw = ISO_WRONG_INS;

	if (card->stage < ARMIS_CHALLENGED ||
	    (card->stage == ARMIS_CHALLENGED) != (apdu->ins == 0x82) ||
	    !scp03_unwrap_command(&card->session, header, apdu->data, &data)) {
		card->stage = ARMIS_DOMAIN;
		return ISO_SECURITY;
	}
	opened.data = cursor_over(data.data, data.len);
	if (apdu->ins == 0x82)
		return external_authenticate(card, &opened);
	if (apdu->ins == 0xE6)
		sw = install_for_personalization(card, &opened, &plain);
	else if (apdu->ins == 0xE2)
		sw = store_data(card, &opened, &plain);
	if (sw == ISO_OK &&
	    !scp03_wrap_answer(&card->session, cursor_over(plain.data, plain.len), reply))
		return ISO_UNKNOWN;
	return sw;
}

uint16_t
armis_card_process(struct armis_card *card, const struct apdu *apdu, struct writer *reply)
{
	const bool selects_applet = apdu_selects(apdu, BLOB_CURSOR(card->applet_aid));

	if (selects_applet || apdu_selects(apdu, BLOB_CURSOR(card->domain_aid))) {
		card->stage = selects_applet ? ARMIS_APPLET : ARMIS_DOMAIN;
		return ISO_OK;
	}
	if (card->stage == ARMIS_APPLET)
		return apdu->cla == 0xB0 ? ISO_WRONG_INS : ISO_WRONG_CLA;
	if (apdu->ins == 0xA4 || card->stage == ARMIS_NOTHING)
		return apdu->ins == 0xA4 ? ISO_NOT_FOUND : ISO_WRONG_INS;
	if (apdu->cla == 0x80 && apdu->ins == 0x50)
		return initialize_update(card, apdu, reply);
	return apdu->cla == 0x84 ? secure_command(card, apdu, reply) : ISO_SECURITY;
}
