/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/ton.h"

#include "common/crypto.h"

enum { FACTORY = 0x07, WORKING = 0x17, WAITING = 0x27, BLOCKED = 0x47 };

enum ton_status {
	INCOMPLETE = 0x4F01,
	WRONG_PASSWORD = 0x5F00,
	NOW_BLOCKED = 0x5F01,
	NO_SERIAL = 0xA001,
	BAD_SERIAL = 0xA002,
};

#define IS_FULL(blob) ((blob).len == sizeof((blob).data))
#define FILL(blob, value)                                                                          \
	((value).left == sizeof((blob).data) && BLOB_SET(blob, value) ? ISO_OK : ISO_WRONG_LENGTH)

void
ton_card_create(struct ton_card *card)
{
	*card = (struct ton_card){ .state = { 1, { FACTORY } } };
}

/* The applet wants Le to be the exact length. */
static uint16_t
answer(const struct apdu *apdu, const uint8_t *data, size_t len, struct writer *reply)
{
	if (apdu->le != len)
		return ISO_WRONG_LENGTH;
	writer_bytes(reply, data, len);
	return ISO_OK;
}

static uint16_t
answer_hash(const struct apdu *apdu, const uint8_t *data, size_t len, struct writer *reply)
{
	uint8_t hash[SHA256_LEN];

	return crypto_sha256(data, len, hash) ? answer(apdu, hash, sizeof(hash), reply) :
						ISO_UNKNOWN;
}

static uint16_t
personalize(struct ton_card *card, const struct apdu *apdu)
{
	switch (apdu->ins) {
	case 0x96:
		for (size_t i = 0;
		     apdu->data.left == sizeof(card->serial.data) && i < apdu->data.left; i++)
			if (apdu->data.next[i] > 9)
				return BAD_SERIAL;
		return FILL(card->serial, apdu->data);
	case 0x91:
		return FILL(card->password, apdu->data);
	case 0x94:
		return FILL(card->secret, apdu->data);
	case 0x90:
		if (!IS_FULL(card->serial) || !IS_FULL(card->password) || !IS_FULL(card->secret))
			return INCOMPLETE;
		card->state.data[0] = WAITING;
		return ISO_OK;
	default:
		return ISO_WRONG_INS;
	}
}

static uint16_t
verify_password(struct ton_card *card, struct cursor data)
{
	uint8_t decrypted[sizeof(card->password.data)];
	const struct cursor password = cursor_take(&data, sizeof(decrypted));
	uint8_t key[SHA256_LEN];

	if (data.left != AES_BLOCK_LEN)
		return ISO_WRONG_LENGTH;
	if (!crypto_sha256(password.next, password.left, key) ||
	    !crypto_aes_cbc(CRYPTO_DECRYPT, key, AES_BLOCK_LEN, data.next, card->password.data,
		sizeof(decrypted), decrypted))
		return ISO_UNKNOWN;
	if (cursor_equals(password, decrypted, sizeof(decrypted))) {
		card->state.data[0] = WORKING;
		return ISO_OK;
	}
	if (card->failures < TON_FAILURES_MAX && ++card->failures < TON_FAILURES_MAX)
		return WRONG_PASSWORD;
	card->state.data[0] = BLOCKED;
	return NOW_BLOCKED;
}

uint16_t
ton_card_process(struct ton_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint8_t state = card->state.data[0];
	const bool has_hashes = state == FACTORY || state == WAITING;

	if (apdu_selects(apdu, cursor_over("112233445566", sizeof("112233445566")))) {
		card->selected = true;
		return ISO_OK;
	}
	if (!card->selected)
		return apdu->ins == 0xA4 ? ISO_NOT_FOUND : ISO_WRONG_INS;
	/* A SELECT that matches nothing reaches the applet, which takes it for its own. */
	if (apdu->cla == 0x00 && apdu->ins == 0xA4)
		return ISO_OK;
	if (apdu->cla != 0xB0)
		return ISO_WRONG_CLA;
	if (apdu->ins == 0xC1)
		return answer(apdu, &state, 1, reply);
	if (apdu->ins == 0xC2 && !IS_FULL(card->serial))
		return NO_SERIAL;
	if (apdu->ins == 0xC2)
		return answer(apdu, card->serial.data, sizeof(card->serial.data), reply);
	if (apdu->ins == 0x93 && has_hashes)
		return answer_hash(apdu, card->password.data, sizeof(card->password.data), reply);
	if (apdu->ins == 0x95 && has_hashes)
		return answer_hash(apdu, card->secret.data, sizeof(card->secret.data), reply);
	if (apdu->ins == 0x92 && state == WAITING)
		return verify_password(card, apdu->data);
	return state == FACTORY ? personalize(card, apdu) : ISO_WRONG_INS;
}
