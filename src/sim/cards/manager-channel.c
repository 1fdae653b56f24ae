/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/manager-channel.h"

#include <string.h>

enum { AUTHENTICATION_FAILED = 0x6300, MAC_ONLY = 0x01, MAC_AND_CIPHER = 0x03 };
enum { DES_KEY = 0x80, AES_KEY = 0x88, CHECK_LEN = 3, HALF = DES_BLOCK_LEN };

/* As on the sibling card whose session tests/vectors/scp02.txt starts with. */
static const uint8_t diversification[] = { 0, 0, 0, 0x8C, 0, 0, 0x2B, 0x17, 0x0A, 0xC0 };
static const uint8_t zeros[AES_BLOCK_LEN];

/* One block, in place, under the two halves of a 3DES key. */
static bool
des_block(enum crypto_direction direction, const uint8_t *left, const uint8_t *right,
    uint8_t block[DES_BLOCK_LEN])
{
	uint8_t key[DES_KEY_LEN];

	memcpy(key, left, HALF);
	memcpy(key + HALF, right, HALF);
	return crypto_3des_cbc(direction, key, zeros, block, DES_BLOCK_LEN, block);
}

/* ISO 9797-1 with padding method 2. A retail MAC uses the whole key only on the last block. */
static bool
des_mac(const uint8_t *key, bool retail, struct cursor data, uint8_t chain[DES_BLOCK_LEN])
{
	for (bool last = false; !last;) {
		uint8_t block[DES_BLOCK_LEN] = { 0 };

		if ((last = data.left < DES_BLOCK_LEN))
			block[data.left] = 0x80;
		cursor_copy(&data, block, last ? data.left : DES_BLOCK_LEN);
		for (size_t i = 0; i < DES_BLOCK_LEN; i++)
			chain[i] ^= block[i];
		if (!des_block(CRYPTO_ENCRYPT, key, retail && !last ? key : key + HALF, chain))
			return false;
	}
	return true;
}

/* One key of the set that this channel is opened with. */
static const uint8_t *
key_of(const struct card_manager *manager, size_t key)
{
	static const uint8_t test_key[] = "@ABCDEFGHIJKLMNO";

	return manager->by_second_keys ? test_key : manager->keys[key];
}

static bool
answer_scp02(struct card_manager *manager, struct cursor host, struct writer *reply)
{
	static const uint8_t constants[] = {
		[MANAGER_ENC] = 0x82, [MANAGER_MAC] = 0x01, [MANAGER_DEK] = 0x81
	};
	struct card_scp02 *const session = &manager->scp02;
	/* The host's challenge, the card's, and the host's again. */
	uint8_t challenges[3][DES_BLOCK_LEN] = { { 0 },
		{ (uint8_t)(manager->sequence >> 8), (uint8_t)manager->sequence } };
	const uint8_t *const bytes = (const void *)challenges;
	uint8_t cryptogram[DES_BLOCK_LEN] = { 0 };
	bool ok = crypto_random(challenges[1] + 2, DES_BLOCK_LEN - 2);

	*session = (struct card_scp02){ 0 };
	memcpy(challenges[0], host.next, DES_BLOCK_LEN);
	memcpy(challenges[2], host.next, DES_BLOCK_LEN);
	for (size_t i = 0; ok && i < MANAGER_KEY_COUNT; i++) {
		const uint8_t input[MANAGER_KEY_LEN] = { 0x01, constants[i], challenges[1][0],
			challenges[1][1] };

		ok = crypto_3des_cbc(CRYPTO_ENCRYPT, key_of(manager, i), zeros, input,
		    sizeof(input), session->keys[i]);
	}
	ok = ok && des_mac(session->keys[MANAGER_ENC], false, cursor_over(bytes, 16), cryptogram) &&
	    des_mac(session->keys[MANAGER_ENC], false, cursor_over(bytes + DES_BLOCK_LEN, 16),
		session->host_cryptogram);
	writer_bytes(reply, challenges[1], DES_BLOCK_LEN);
	writer_bytes(reply, cryptogram, sizeof(cryptogram));
	return ok;
}

static bool
answer_scp03(struct card_manager *manager, struct cursor host, struct writer *reply)
{
	uint8_t challenge[SCP03_CHALLENGE_LEN];

	if (!crypto_random(challenge, sizeof(challenge)) ||
	    !scp03_start(&manager->scp03,
		cursor_over(key_of(manager, MANAGER_ENC), MANAGER_KEY_LEN),
		cursor_over(key_of(manager, MANAGER_MAC), MANAGER_KEY_LEN), host.next, challenge))
		return false;
	writer_u8(reply, 0); /* its options: random challenges, and answers without a MAC */
	writer_bytes(reply, challenge, sizeof(challenge));
	writer_bytes(reply, manager->scp03.card_cryptogram, SCP03_MAC_LEN);
	return true;
}

uint16_t
manager_initialize_update(struct card_manager *manager, bool has_second_keys,
    const struct apdu *apdu, struct writer *reply)
{
	manager->stage = MANAGER_PLAIN;
	manager->level = 0;
	manager->load.open = false;
	if (manager->failures >= MANAGER_FAILURES_MAX || manager->sequence == UINT16_MAX)
		return ISO_SECURITY;
	if (apdu->data.left != DES_BLOCK_LEN)
		return ISO_WRONG_LENGTH;
	manager->by_second_keys = has_second_keys && apdu->p1 == MANAGER_SECOND_VERSION;
	if (apdu->p1 != 0 && apdu->p1 != manager->key_version && !manager->by_second_keys)
		return ISO_NO_REFERENCE;
	writer_bytes(reply, diversification, sizeof(diversification));
	writer_u8(reply, manager->by_second_keys ? MANAGER_SECOND_VERSION : manager->key_version);
	writer_u8(reply, manager->protocol);
	if (!(manager->protocol == 2 ? answer_scp02 : answer_scp03)(manager, apdu->data, reply))
		return ISO_UNKNOWN;
	/* The strictest cards count from here, so that silence after a wrong key counts too. */
	manager->failures++;
	manager->stage = MANAGER_CHALLENGED;
	return ISO_OK;
}

static bool
decrypt_scp02(const struct card_scp02 *session, struct writer *data)
{
	const size_t padded = data->len;

	if (!crypto_3des_cbc(
		CRYPTO_DECRYPT, session->keys[MANAGER_ENC], zeros, data->data, padded, data->data))
		return false;
	while (data->len > 1 && data->data[data->len - 1] == 0)
		data->len--;
	return data->data[--data->len] == 0x80 && padded - data->len <= DES_BLOCK_LEN;
}

static bool
unwrap_scp02(struct card_manager *manager, const struct apdu *apdu, struct writer *plain)
{
	struct card_scp02 *const session = &manager->scp02;
	const uint8_t *const key = session->keys[MANAGER_MAC];
	struct cursor mac = apdu->data;
	const struct cursor body = cursor_take(&mac, mac.left - DES_BLOCK_LEN);
	uint8_t *const chain = session->last_mac.data;
	uint8_t buffer[2 * REPLY_MAX] = { apdu->cla, apdu->ins, apdu->p1, apdu->p2 };
	struct writer covered = { buffer, sizeof(buffer), .len = 4 };

	writer_bytes(plain, body.next, body.left);
	if (body.failed ||
	    (manager->level == MAC_AND_CIPHER && body.left > 0 && !decrypt_scp02(session, plain)))
		return false;
	writer_u8(&covered, (uint8_t)(plain->len + DES_BLOCK_LEN));
	writer_bytes(&covered, plain->data, plain->len);
	if (session->last_mac.len > 0 && !des_block(CRYPTO_ENCRYPT, key, key, chain))
		return false;
	session->last_mac.len = DES_BLOCK_LEN;
	return des_mac(key, true, cursor_over(buffer, covered.len), chain) &&
	    cursor_equals(mac, chain, DES_BLOCK_LEN);
}

static bool
unwrap(struct card_manager *manager, const struct apdu *apdu, struct writer *plain)
{
	const uint8_t header[] = { apdu->cla, apdu->ins, apdu->p1, apdu->p2 };

	return manager->protocol == 2 ?
	    unwrap_scp02(manager, apdu, plain) :
	    scp03_unwrap_command(&manager->scp03, header, apdu->data, plain);
}

bool
manager_unwrap(struct card_manager *manager, const struct apdu *apdu, struct writer *plain)
{
	if (manager->stage != MANAGER_SECURE || !unwrap(manager, apdu, plain))
		manager->stage = MANAGER_PLAIN;
	return manager->stage == MANAGER_SECURE;
}

uint16_t
manager_external_authenticate(struct card_manager *manager, const struct apdu *apdu)
{
	const uint8_t *const expected = manager->protocol == 2 ? manager->scp02.host_cryptogram :
								 manager->scp03.host_cryptogram;
	const bool challenged = manager->stage == MANAGER_CHALLENGED;
	uint8_t buffer[REPLY_MAX];
	struct writer cryptogram = writer_over(buffer, sizeof(buffer));

	manager->stage = MANAGER_PLAIN;
	if (!challenged)
		return ISO_CONDITIONS;
	if (apdu->p1 != MAC_ONLY && apdu->p1 != MAC_AND_CIPHER)
		return ISO_WRONG_P1P2;
	if (!unwrap(manager, apdu, &cryptogram))
		return ISO_SECURITY;
	if (!cursor_equals(cursor_over(buffer, cryptogram.len), expected, DES_BLOCK_LEN))
		return AUTHENTICATION_FAILED;
	manager->failures = 0;
	manager->sequence++;
	manager->level = manager->scp03.level = apdu->p1;
	manager->stage = MANAGER_SECURE;
	return ISO_OK;
}

/* Decrypts the next key of a PUT KEY, and works out its check value. */
static bool
take_key(const struct card_manager *manager, struct cursor *data, uint8_t key[MANAGER_KEY_LEN],
    uint8_t check[AES_BLOCK_LEN])
{
	const uint8_t *const dek = manager->scp02.keys[MANAGER_DEK];
	const bool des = manager->protocol == 2;
	const uint8_t type = cursor_u8(data);
	struct cursor value = cursor_take(data, cursor_u8(data));

	if (type != (des ? DES_KEY : AES_KEY) || (!des && cursor_u8(&value) != MANAGER_KEY_LEN))
		return false;
	cursor_copy(&value, key, MANAGER_KEY_LEN);
	memset(check, des ? 0x00 : 0x01, AES_BLOCK_LEN);
	if (!cursor_finished(&value))
		return false;
	if (des)
		return des_block(CRYPTO_DECRYPT, dek, dek + HALF, key) &&
		    des_block(CRYPTO_DECRYPT, dek, dek + HALF, key + HALF) &&
		    des_block(CRYPTO_ENCRYPT, key, key + HALF, check);
	return crypto_aes_cbc(CRYPTO_DECRYPT, manager->keys[MANAGER_DEK], MANAGER_KEY_LEN, zeros,
		   key, MANAGER_KEY_LEN, key) &&
	    crypto_aes_cbc(
		CRYPTO_ENCRYPT, key, MANAGER_KEY_LEN, zeros, check, AES_BLOCK_LEN, check);
}

/* It has room for one set of keys. Factory keys, of version FF, give way to a set that is added. */
uint16_t
manager_put_key(struct card_manager *manager, const struct apdu *apdu, struct writer *reply)
{
	struct cursor data = apdu->data;
	const uint8_t version = cursor_u8(&data);
	uint8_t keys[MANAGER_KEY_COUNT][MANAGER_KEY_LEN];

	if (apdu->p1 != (manager->key_version == 0xFF ? 0 : manager->key_version))
		return apdu->p1 == 0 ? ISO_NO_MEMORY : ISO_NO_REFERENCE;
	if (apdu->p2 != 0x81)
		return ISO_WRONG_P1P2;
	writer_u8(reply, version);
	for (size_t i = 0; i < MANAGER_KEY_COUNT; i++) {
		uint8_t check[AES_BLOCK_LEN];

		if (!take_key(manager, &data, keys[i], check) ||
		    !cursor_equals(cursor_take(&data, cursor_u8(&data)), check, CHECK_LEN))
			return ISO_WRONG_DATA;
		writer_bytes(reply, check, CHECK_LEN);
	}
	if (!cursor_finished(&data) || version == 0 || version > 0x7F)
		return ISO_WRONG_DATA;
	memcpy(manager->keys, keys, sizeof(keys));
	manager->key_version = version;
	return ISO_OK;
}

void
manager_describe_keys(
    const struct card_manager *manager, bool has_second_keys, struct writer *reply)
{
	uint8_t buffer[REPLY_MAX];
	struct writer list = writer_over(buffer, sizeof(buffer));

	for (size_t i = 0; i < (size_t)(has_second_keys ? 2 : 1) * MANAGER_KEY_COUNT; i++) {
		const uint8_t key[] = { (uint8_t)(i % MANAGER_KEY_COUNT + 1),
			i < MANAGER_KEY_COUNT ? manager->key_version : MANAGER_SECOND_VERSION,
			manager->protocol == 2 ? DES_KEY : AES_KEY, MANAGER_KEY_LEN };

		writer_ber(&list, 0xC0, key, sizeof(key));
	}
	writer_ber(reply, 0xE0, buffer, list.len);
}
