/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Issuing a purse: its keys, its seal, its container and its grant. Each step can be done again. */
#include "common/crypto.h"
#include "common/ec.h"
#include "common/text.h"
#include "wallet/purse/purse.h"

#include <string.h>

enum { KEYS_PER_PUT = 13, PUT_MAX = KEYS_PER_PUT * T104_CARD_KEY_LEN + TAG_LEN, ATTEMPTS = 2 };

struct issuing {
	struct wallet *wallet;
	uint8_t desks; /* as many as this purse can have */
	struct secret *cipher_key, *tag_key;
};

static error_code
exchange_points(struct wallet *wallet, EVP_PKEY *own, struct secret **shared)
{
	uint8_t point[K1_POINT_LEN];
	const struct writer data = { .data = point, .len = sizeof(point) };
	struct answer answer;
	error_code error;

	if (own == NULL || !k1_point(own, point))
		return T104_ERR_MEMORY;
	if ((error = purse_send(wallet, PURSE_OPEN, 0, &data, &answer)) != T104_OK)
		return error;
	if (answer.len != K1_POINT_LEN)
		return T104_ERR_BAD_ANSWER;
	*shared = k1_agree(own, answer.data);
	return *shared != NULL ? T104_OK : T104_ERR_BAD_KEY;
}

static error_code
agree(struct issuing *issuing)
{
	const struct cursor nothing = cursor_over(NULL, 0);
	EVP_PKEY *const own = ec_generate(K1_CURVE);
	struct secret *shared = NULL;
	const error_code error = exchange_points(issuing->wallet, own, &shared);

	issuing->cipher_key = tag_derive(shared, LABEL_CIPHER_KEY, nothing, SHA256_LEN);
	issuing->tag_key = tag_derive(shared, LABEL_TAG_KEY, nothing, SHA256_LEN);
	secret_free(&shared);
	EVP_PKEY_free(own);
	if (error != T104_OK)
		return error;
	return issuing->cipher_key != NULL && issuing->tag_key != NULL ? T104_OK : T104_ERR_MEMORY;
}

/* The audit key comes first, and then the issuer's, the tills' and the desks'. */
static void
write_key(struct writer *out, const struct wallet *wallet, size_t index)
{
	const char *const serial = t104_identity(wallet->card)->serial;
	const size_t last_till = wallet->keys->terms.tills + 1U;
	const uint8_t till = index > last_till ?
	    t104_desk_number((unsigned int)(index - last_till)) :
	    (uint8_t)(index - 1);
	struct secret *key = index == 0 ? t104_keys_audit_key(wallet->keys, serial) :
					  keys_card_key(wallet->keys, till, serial);

	if (key != NULL)
		writer_bytes(out, key->data, key->len);
	else
		out->failed = true;
	secret_free(&key);
}

static error_code
put_keys(const struct issuing *issuing, uint8_t first, size_t end)
{
	static const uint8_t iv[AES_BLOCK_LEN] = { 0 };
	const struct secret *const key = issuing->cipher_key;
	struct secret *buffer = secret_new(PUT_MAX);
	struct answer answer;
	struct writer data;
	error_code error;

	if (buffer == NULL)
		return T104_ERR_MEMORY;
	data = writer_over(buffer->data, buffer->len);
	for (size_t index = first; index < end; index++)
		write_key(&data, issuing->wallet, index);
	if (!crypto_aes_cbc(
		CRYPTO_ENCRYPT, key->data, key->len, iv, data.data, data.len, data.data))
		data.failed = true;
	tag_append(&data, (struct tagging){ issuing->tag_key, LABEL_PUT, cursor_over(&first, 1) });
	error = purse_send(issuing->wallet, PURSE_PUT, first, &data, &answer);
	secret_free(&buffer);
	return error;
}

static error_code
seal(const struct issuing *issuing)
{
	const struct t104_keys *const keys = issuing->wallet->keys;
	uint8_t serial[T104_SERIAL_LEN / 2];
	uint16_t life = 0;
	uint8_t buffer[COMMAND_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct answer answer;

	if (!text_to_exact_bytes(
		text_of(t104_identity(issuing->wallet->card)->serial), serial, sizeof(serial)))
		return T104_ERR_SERIAL;
	writer_bytes(&data, serial, sizeof(serial));
	writer_bytes(&data, keys->issuer, sizeof(keys->issuer));
	writer_u8(&data, keys->terms.tills);
	writer_u32(&data, keys->terms.ceiling);
	writer_u32(&data, keys->terms.limit);
	if (issuing->wallet->status.version > 1) {
		if (!crypto_random((uint8_t *)&life, sizeof(life)))
			return T104_ERR_MEMORY;
		writer_u8(&data, issuing->desks);
		writer_u16(&data, life | T104_LIFE_MIN);
	}
	tag_append(&data, (struct tagging){ issuing->tag_key, LABEL_SEAL });
	return purse_send(issuing->wallet, PURSE_SEAL, 0, &data, &answer);
}

static error_code
send_keys(struct wallet *wallet)
{
	struct issuing issuing = { wallet,
		wallet->status.version > 1 ? wallet->keys->terms.desks : 0 };
	const size_t count = 2U + wallet->keys->terms.tills + issuing.desks;
	const size_t batch = wallet->status.version > 1 ? KEYS_PER_PUT : KEYS_PER_PUT - 1;
	error_code error = agree(&issuing);

	for (size_t first = 0; error == T104_OK && first < count; first += batch)
		error = put_keys(
		    &issuing, (uint8_t)first, count - first < batch ? count : first + batch);
	if (error == T104_OK)
		error = seal(&issuing);
	secret_free(&issuing.cipher_key);
	secret_free(&issuing.tag_key);
	return error;
}

/* BEGIN proves the seal, so the status need not be read again for that. */
static error_code
prove_seal(struct wallet *wallet)
{
	struct t104_purse_status *const status = &wallet->status;
	struct t104_wallet_state state;

	status->sealed = true;
	status->tills = wallet->keys->terms.tills;
	status->desks = status->version > 1 ? wallet->keys->terms.desks : 0;
	memcpy(status->issuer, wallet->keys->issuer, sizeof(status->issuer));
	memcpy(status->serial, t104_identity(wallet->card)->serial, sizeof(status->serial));
	return purse_read_state(wallet, &state);
}

/* Only an answer under our key shows that it worked, whatever the status words said. */
static error_code
issue(struct wallet *wallet)
{
	struct t104_wallet_state state;
	error_code cause = T104_OK;
	error_code error;

	for (int attempt = 0; attempt < ATTEMPTS && !wallet->status.sealed; attempt++) {
		if ((error = t104_check_issuer(wallet->keys)) != T104_OK)
			return error;
		if ((cause = send_keys(wallet)) == T104_OK && prove_seal(wallet) == T104_OK)
			return T104_OK;
		if ((error = purse_select(wallet)) != T104_OK)
			return error;
	}
	if (!wallet->status.sealed && cause != T104_OK)
		return cause;
	return purse_read_state(wallet, &state);
}

static error_code
register_once(struct wallet *wallet)
{
	struct answer answer;
	const error_code error = purse_ask(wallet, PURSE_REGISTER, &answer);

	return error != T104_OK ? error : purse_decode_registration(answer_cursor(&answer));
}

error_code
purse_register_applet(struct wallet *wallet)
{
	error_code error = register_once(wallet);

	if (wallet_worth_retrying(error) && (error = purse_select(wallet)) == T104_OK)
		error = register_once(wallet);
	return error;
}

/* A purse that registers in the wrong container stays there until it is deleted, money and all. */
static error_code
issue_and_register(struct wallet *wallet, error_code container)
{
	error_code error;

	if ((error = purse_select(wallet)) != T104_OK)
		return error;
	if (container != T104_OK)
		return container;
	return (error = issue(wallet)) != T104_OK ? error : purse_register_applet(wallet);
}

error_code
purse_set_up(struct wallet *wallet)
{
	error_code error;

	if (wallet->keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	/* This read also proves the serial that the keys are for. */
	error = t104_check_container(wallet->card, &purse_aid);
	/* Where the channel and its login last meanwhile, the grant needs no second of either. */
	t104_suspend_channel(wallet->card);
	error = issue_and_register(wallet, error);
	t104_resume_channel(wallet->card);
	if (error != T104_OK)
		return error;
	if ((error = t104_set_wallet_access(wallet->card, &purse_aid, true)) != T104_OK)
		return error;
	/* Now that it may, the purse draws its balance when it is selected. */
	return purse_select(wallet);
}
