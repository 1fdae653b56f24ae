/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/management.h"

#include "common/text.h"

enum { ADMIN = 0x01, TAG_AID = 0x0A, TAG_ACCESS = 0x0B };

static void
put_number(struct writer *reply, uint8_t tag, uint32_t value, uint8_t len)
{
	writer_u8(reply, tag);
	writer_u8(reply, len);
	writer_big_endian(reply, value, len);
}

uint16_t
management_info(const struct t104_card *card, struct writer *reply)
{
	const bool flat = card->readings[READING_FLAT_INFO];
	const uint8_t capability_len = follows_guide(card) ? 3 : 2;

	writer_u16(reply, 0x0100);
	put_number(reply, 0x02, 0, flat ? 4 : capability_len);
	put_number(reply, 0x03, ADMIN, 1);
	put_number(reply, 0x06, 0x0A03, 2);
	put_number(reply, 0x07, 0, 0);
	put_number(reply, 0x08, 0x01, 1);
	put_number(reply, 0x09, 0x80, 1);
	/* Free memory, as in the recordings. */
	put_number(reply, 0x04, 81234, 4);
	put_number(reply, 0x41, 2345, 4);
	put_number(reply, 0x42, 1987, 4);
	writer_u8(reply, 0x05);
	writer_u8(reply, flat ? 0 : 2 + K1_POINT_LEN - 1);
	writer_ber(reply, 0x51, card->public_key.data + 1, K1_POINT_LEN - 1);
	return ISO_OK;
}

/* Two refusals carry what was left in the applet's buffer. Only its length is modelled. */
static uint16_t
refuse_with_leftovers(uint16_t sw, size_t len, struct writer *reply)
{
	for (size_t i = 0; i < len; i++)
		writer_u8(reply, 0x84);
	return sw;
}

static uint16_t
read_container(const struct t104_card *card, struct cursor data, struct writer *reply)
{
	const bool guide = follows_guide(card);
	const struct container *container;
	uint8_t index;
	bool unset;

	if (data.left != 1)
		return refuse_with_leftovers(ISO_WRONG_LENGTH, guide ? 0 : data.left, reply);
	if ((index = cursor_u8(&data)) >= CONTAINER_COUNT)
		return guide ? ISO_WRONG_LENGTH : ISO_UNKNOWN;
	container = &card->platform.containers[index];
	if (container->aid.len == 0)
		return guide ? ISO_WRONG_LENGTH : ISO_OK;
	writer_ber(reply, TAG_AID, container->aid.data, container->aid.len);
	unset = card->readings[READING_EMPTY_ACCESS] && !container->granted &&
	    !container->access_written;
	writer_ber(reply, TAG_ACCESS, container->granted ? "1" : "0", unset ? 0 : 1);
	return ISO_OK;
}

static uint16_t
read_data(const struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	switch (apdu->p1) {
	case 0x00:
		return management_info(card, reply);
	case 0x01:
		for (size_t i = 0; i < CONTAINER_COUNT; i++)
			writer_u8(reply, card->platform.containers[i].aid.len > 0);
		return ISO_OK;
	case 0x02:
		return read_container(card, apdu->data, reply);
	case 0x04:
		writer_u8(reply, apdu->p2 == ADMIN ? (uint8_t)card->tries : 0xFF);
		return apdu->p2 == ADMIN ? ISO_OK : T104_WRONG_ROLE;
	case 0x05:
		writer_u16(reply, (uint16_t)card->platform.timeout);
		return ISO_OK;
	default:
		return ISO_WRONG_P1P2;
	}
}

static uint16_t
log_in(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu->p1 == 0xFF) {
		/* The published applet never notes who logged in. */
		writer_u8(reply, card->admin && follows_guide(card) ? ADMIN : 0x00);
		return ISO_OK;
	}
	if (apdu->data.left == 0)
		return ISO_WRONG_LENGTH;
	card->pin_checks++;
	card->admin = card->tries > 0 && cursor_equals(apdu->data, card->pin.data, card->pin.len);
	if (card->admin)
		card->tries = ADMIN_TRIES;
	else if (card->tries > 0)
		card->tries--;
	return card->admin ? ISO_OK : ISO_SECURITY;
}

static uint16_t
set_access_as_guide(struct t104_card *card, struct cursor data)
{
	const bool has_aid = cursor_u8(&data) == TAG_AID;
	const struct cursor aid = cursor_ber_value(&data);
	const bool has_access = cursor_u8(&data) == TAG_ACCESS;
	const struct cursor access = cursor_ber_value(&data);
	struct container *const container = openapi_find(&card->platform, aid);

	if (!has_aid || !has_access || !cursor_finished(&data) || aid.left == 0 ||
	    container == NULL || !(text_is(access, "0") || text_is(access, "1")))
		return ISO_INVALID_DATA;
	container->granted = text_is(access, "1");
	container->access_written = true;
	return ISO_OK;
}

static uint16_t
set_access_as_published(struct t104_card *card, struct cursor data, struct writer *reply)
{
	struct container *const first = &card->platform.containers[0];
	struct cursor aid = cursor_over(NULL, 0);
	struct cursor access = aid;

	while (data.left > 0 && !data.failed) {
		const uint8_t tag = cursor_u8(&data);
		const uint8_t len = cursor_u8(&data);
		struct cursor value = data;

		if (tag == TAG_AID)
			aid = cursor_take(&value, len);
		else if (tag == TAG_ACCESS)
			access = cursor_take(&value, len);
		else
			return refuse_with_leftovers(ISO_INVALID_DATA, 1, reply);
		/* The applet steps over either value by the length of the AID. */
		(void)cursor_take(&data, aid.left < data.left ? aid.left : data.left);
	}
	if (aid.left == 0 || access.left == 0)
		return refuse_with_leftovers(ISO_INVALID_DATA, 1, reply);
	/* Its search for the AID looks at container 0 again and again. */
	if (!cursor_equals(aid, first->aid.data, first->aid.len)) {
		card->hung = true;
		return ISO_UNKNOWN;
	}
	if (!text_is(access, "0") && !text_is(access, "1"))
		return refuse_with_leftovers(ISO_INVALID_DATA, 1, reply);
	first->granted = text_is(access, "1");
	first->access_written = true;
	return ISO_OK;
}

static uint16_t
change_pin(struct t104_card *card, struct cursor pin)
{
	if (pin.left < ADMIN_PIN_MIN)
		return ISO_CONDITIONS;
	if (!BLOB_SET(card->pin, pin))
		return follows_guide(card) ? ISO_CONDITIONS : ISO_UNKNOWN;
	if (!follows_guide(card)) {
		card->tries = ADMIN_TRIES;
		card->admin = false;
	}
	return ISO_OK;
}

static uint16_t
set_timeout(struct t104_card *card, struct cursor data)
{
	if (data.left != 2)
		return ISO_WRONG_LENGTH;
	platform_set_timeout(&card->platform, cursor_u16(&data));
	return ISO_OK;
}

static uint16_t
update(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const bool needs_login = apdu->p1 != 0x02 || follows_guide(card);

	if (apdu->p1 > 0x02)
		return ISO_WRONG_P1P2;
	if (needs_login && !card->admin)
		return T104_WRONG_ROLE;
	if (apdu->p1 == 0x02)
		return set_timeout(card, apdu->data);
	if (apdu->p1 == 0x01)
		return change_pin(card, apdu->data);
	return follows_guide(card) ? set_access_as_guide(card, apdu->data) :
				     set_access_as_published(card, apdu->data, reply);
}

static bool
is_installed(const struct t104_card *card, struct cursor aid)
{
	return cursor_equals(aid, card->wallet.aid.data, card->wallet.aid.len) ||
	    (card->purse.installed && cursor_equals(card_purse_aid(), aid.next, aid.left));
}

/* An orphan is a container whose applet is no longer on the card. */
static uint16_t
free_orphans(struct t104_card *card)
{
	if (!card->admin)
		return T104_WRONG_ROLE;
	for (size_t i = 0; i < CONTAINER_COUNT; i++) {
		const struct cursor aid = BLOB_CURSOR(card->platform.containers[i].aid);

		if (!is_installed(card, aid))
			(void)openapi_destroy(&card->platform, aid);
	}
	return ISO_OK;
}

/* The client names the role where the guide has 00. The guide's card takes only one of the two. */
static uint16_t
check_form(const struct t104_card *card, uint8_t role)
{
	if (role == (card->readings[READING_GUIDE_FORM] ? 0x00 : ADMIN))
		return ISO_OK;
	return card->readings[READING_ROLE_REFUSAL] ? T104_WRONG_ROLE : ISO_WRONG_P1P2;
}

/* The guide's card checks the parameters that the published applet ignores. */
static uint16_t
check_parameters(const struct t104_card *card, const struct apdu *apdu)
{
	const uint16_t by_p2 = apdu->p2 == 0 ? ISO_OK : ISO_WRONG_P1P2;

	switch (apdu->ins) {
	case 0xB2:
		return apdu->p1 == 0x04 ? ISO_OK : by_p2;
	case 0x82:
		return apdu->p1 == 0xFF || apdu->p2 != 0 ? by_p2 : check_form(card, apdu->p1);
	case 0xD2:
		return apdu->p1 == 0x01 ? check_form(card, apdu->p2) : by_p2;
	case 0x0E:
	case 0xFE:
		return apdu->p1 == 0 ? by_p2 : ISO_WRONG_P1P2;
	default:
		return ISO_OK;
	}
}

uint16_t
management_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint16_t sw = follows_guide(card) ? check_parameters(card, apdu) : ISO_OK;

	if (sw != ISO_OK)
		return sw;
	switch (apdu->ins) {
	case 0xB2:
		return read_data(card, apdu, reply);
	case 0x82:
		return log_in(card, apdu, reply);
	case 0xD2:
		return update(card, apdu, reply);
	case 0x0E:
		return free_orphans(card);
	case 0xFE:
		card->admin = false;
		return ISO_OK;
	default:
		return ISO_WRONG_INS;
	}
}
