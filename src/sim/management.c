#include "common/text.h"
#include "sim/t104.h"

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

	writer_u16(reply, 0x0100);
	put_number(reply, 0x02, 0, flat ? 4 : 3);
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

static uint16_t
read_container(const struct t104_card *card, struct cursor data, struct writer *reply)
{
	const uint8_t index = cursor_u8(&data);
	const struct container *container;

	if (!cursor_finished(&data) || index >= CONTAINER_COUNT)
		return ISO_WRONG_LENGTH;
	container = &card->platform.containers[index];
	if (container->aid.len == 0)
		return ISO_WRONG_LENGTH;
	writer_ber(reply, TAG_AID, container->aid.data, container->aid.len);
	writer_ber(reply, TAG_ACCESS, container->granted ? "1" : "0", 1);
	return ISO_OK;
}

static uint16_t
read_data(const struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu->p1 == 0x04) {
		writer_u8(reply, apdu->p2 == ADMIN ? (uint8_t)card->tries : 0xFF);
		return apdu->p2 == ADMIN ? ISO_OK : T104_WRONG_ROLE;
	}
	switch (apdu->p1 << 8 | apdu->p2) {
	case 0x0000:
		return management_info(card, reply);
	case 0x0100:
		for (size_t i = 0; i < CONTAINER_COUNT; i++)
			writer_u8(reply, card->platform.containers[i].aid.len > 0);
		return ISO_OK;
	case 0x0200:
		return read_container(card, apdu->data, reply);
	case 0x0500:
		writer_u16(reply, (uint16_t)card->platform.timeout);
		return ISO_OK;
	default:
		return ISO_WRONG_P1P2;
	}
}

/* The client names the role where the guide has 00. This card takes only one of the two. */
static uint16_t
check_form(const struct t104_card *card, uint8_t role)
{
	if (role == (card->readings[READING_GUIDE_FORM] ? 0x00 : ADMIN))
		return ISO_OK;
	return card->readings[READING_ROLE_REFUSAL] ? T104_WRONG_ROLE : ISO_WRONG_P1P2;
}

static uint16_t
log_in(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint16_t form = check_form(card, apdu->p1);

	if (apdu->p2 != 0)
		return ISO_WRONG_P1P2;
	if (apdu->p1 == 0xFF) {
		writer_u8(reply, card->admin ? ADMIN : 0x00);
		return ISO_OK;
	}
	if (form != ISO_OK)
		return form;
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
set_wallet_access(struct t104_card *card, struct cursor data)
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
	return ISO_OK;
}

static uint16_t
update(struct t104_card *card, const struct apdu *apdu)
{
	struct cursor data = apdu->data;

	if (apdu->p1 > 0x02 || (apdu->p1 != 0x01 && apdu->p2 != 0))
		return ISO_WRONG_P1P2;
	if (apdu->p1 == 0x01 && check_form(card, apdu->p2) != ISO_OK)
		return check_form(card, apdu->p2);
	if (!card->admin)
		return T104_WRONG_ROLE;
	if (apdu->p1 == 0x00)
		return set_wallet_access(card, data);
	if (apdu->p1 == 0x01)
		return data.left >= ADMIN_PIN_MIN && BLOB_SET(card->pin, data) ? ISO_OK :
										 ISO_CONDITIONS;
	if (data.left != 2)
		return ISO_WRONG_LENGTH;
	platform_set_timeout(&card->platform, cursor_u16(&data));
	return ISO_OK;
}

/* An orphan is a container whose applet is no longer on the card. */
static uint16_t
free_orphans(struct t104_card *card)
{
	if (!card->admin)
		return T104_WRONG_ROLE;
	for (size_t i = 0; i < CONTAINER_COUNT; i++) {
		const struct cursor aid = BLOB_CURSOR(card->platform.containers[i].aid);

		if (!cursor_equals(aid, card->wallet.aid.data, card->wallet.aid.len))
			(void)openapi_destroy(&card->platform, aid);
	}
	return ISO_OK;
}

uint16_t
management_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const bool has_parameters = apdu->p1 != 0 || apdu->p2 != 0;

	switch (apdu->ins) {
	case 0xB2:
		return read_data(card, apdu, reply);
	case 0x82:
		return log_in(card, apdu, reply);
	case 0xD2:
		return update(card, apdu);
	case 0x0E:
		return has_parameters ? ISO_WRONG_P1P2 : free_orphans(card);
	case 0xFE:
		card->admin = card->admin && has_parameters;
		return has_parameters ? ISO_WRONG_P1P2 : ISO_OK;
	default:
		return ISO_WRONG_INS;
	}
}
