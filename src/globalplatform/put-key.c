/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Changing the card manager's keys. */
#include "globalplatform/manager.h"

#include <string.h>

enum { NEW_KEY_LEN = 16, CHECK_VALUE_LEN = 3, KEYS_IN_SET = 3, TYPE_DES = 0x80, TYPE_AES = 0x88 };
enum { SEVERAL_FROM_THE_FIRST = 0x81, FIRST_VERSION = 0x01, FACTORY_VERSION = 0xFF };

static const uint8_t zeros[AES_BLOCK_LEN];

/* Each of these writes one key as PUT KEY takes it, and leaves its check value in check. */
static bool
put_des_key(const struct gp_channel *channel, const uint8_t *key, struct writer *data,
    uint8_t check[AES_BLOCK_LEN])
{
	uint8_t wrapped[NEW_KEY_LEN];

	if (!scp02_wrap_key(&channel->scp02, key, wrapped))
		return false;
	writer_ber(data, TYPE_DES, wrapped, sizeof(wrapped));
	return crypto_3des_cbc(CRYPTO_ENCRYPT, key, zeros, zeros, DES_BLOCK_LEN, check);
}

static bool
put_aes_key(const struct gp_channel *channel, const uint8_t *key, struct writer *data,
    uint8_t check[AES_BLOCK_LEN])
{
	const struct domain_keys *const old = &channel->keys;
	uint8_t wrapped[1 + NEW_KEY_LEN] = { NEW_KEY_LEN };

	if (!crypto_aes_cbc(
		CRYPTO_ENCRYPT, old->key[KEY_DEK], old->len, zeros, key, NEW_KEY_LEN, wrapped + 1))
		return false;
	writer_ber(data, TYPE_AES, wrapped, sizeof(wrapped));
	memset(check, 0x01, AES_BLOCK_LEN);
	return crypto_aes_cbc(CRYPTO_ENCRYPT, key, NEW_KEY_LEN, zeros, check, AES_BLOCK_LEN, check);
}

enum gp_error
gp_replace_keys(struct gp_channel *channel, const struct domain_keys *keys)
{
	static const enum key_field order[KEYS_IN_SET] = { KEY_ENC, KEY_MAC, KEY_DEK };
	/* Factory keys cannot be replaced. They go when the first set is added. */
	const bool factory = channel->key_version == FACTORY_VERSION;
	const uint8_t version = factory ? FIRST_VERSION : channel->key_version;
	uint8_t buffer[COMMAND_MAX];
	uint8_t receipt[1 + KEYS_IN_SET * CHECK_VALUE_LEN];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct writer expected = writer_over(receipt, sizeof(receipt));
	struct command put = { 0, GP_PUT_KEY, factory ? 0 : version, SEVERAL_FROM_THE_FIRST, buffer,
		.le = ANSWER_MAX };
	struct answer answer;
	enum gp_error error;

	if (!channel->keys.has_dek)
		return GP_ERR_NO_DEK;
	writer_u8(&data, version);
	writer_u8(&expected, version);
	for (size_t i = 0; i < KEYS_IN_SET; i++) {
		const uint8_t *const key = keys->key[order[i]];
		uint8_t check[AES_BLOCK_LEN];

		if (!(channel->protocol == GP_SCP02 ? put_des_key(channel, key, &data, check) :
						      put_aes_key(channel, key, &data, check)))
			return gp_check_opensc(channel, SC_ERROR_SM_ENCRYPT_FAILED);
		writer_u8(&data, CHECK_VALUE_LEN);
		writer_bytes(&data, check, CHECK_VALUE_LEN);
		writer_bytes(&expected, check, CHECK_VALUE_LEN);
	}
	put.len = data.len;
	if ((error = gp_demand(channel, put, &answer)) != GP_OK)
		return error;
	/* Cards answer in many forms. Only a whole receipt can show that the keys are others. */
	if (answer.len == sizeof(receipt) &&
	    !cursor_equals(answer_cursor(&answer), receipt, sizeof(receipt)))
		return GP_ERR_BAD_ANSWER;
	return GP_OK;
}
