/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/scp02.h"

#include <string.h>

enum derivation { S_MAC = 0x0101, S_DEK = 0x0181, S_ENC = 0x0182 };
enum { COUNTER_LEN = 2, PADDING_MARK = 0x80, MAC_INPUT_MAX = 272 };

static const uint8_t zero_iv[DES_BLOCK_LEN];

static bool
encrypt_3des(const uint8_t key[SCP02_KEY_LEN], const uint8_t *in, size_t len, uint8_t *out)
{
	return crypto_3des_cbc(CRYPTO_ENCRYPT, key, zero_iv, in, len, out);
}

/* With equal halves 3DES is single DES, which OpenSSL 3 has only in its legacy provider. */
static bool
encrypt_des(
    const uint8_t key[SCP02_KEY_LEN], const uint8_t iv[DES_BLOCK_LEN], uint8_t *data, size_t len)
{
	uint8_t doubled[SCP02_KEY_LEN];
	bool ok;

	memcpy(doubled, key, DES_BLOCK_LEN);
	memcpy(doubled + DES_BLOCK_LEN, key, DES_BLOCK_LEN);
	ok = crypto_3des_cbc(CRYPTO_ENCRYPT, doubled, iv, data, len, data);
	crypto_wipe(doubled, sizeof(doubled));
	return ok;
}

static void
pad(struct writer *data)
{
	writer_u8(data, PADDING_MARK);
	writer_big_endian(data, 0, (DES_BLOCK_LEN - data->len % DES_BLOCK_LEN) % DES_BLOCK_LEN);
}

static bool
derive(const uint8_t key[SCP02_KEY_LEN], enum derivation what, const uint8_t *counter,
    uint8_t out[SCP02_KEY_LEN])
{
	uint8_t buffer[SCP02_KEY_LEN] = { 0 };
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_u16(&input, (uint16_t)what);
	writer_bytes(&input, counter, COUNTER_LEN);
	return encrypt_3des(key, buffer, sizeof(buffer), out);
}

static bool
cryptogram(const struct scp02 *session, const uint8_t *first, const uint8_t *second,
    uint8_t out[SCP02_MAC_LEN])
{
	uint8_t buffer[2 * SCP02_CHALLENGE_LEN + DES_BLOCK_LEN];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_bytes(&input, first, SCP02_CHALLENGE_LEN);
	writer_bytes(&input, second, SCP02_CHALLENGE_LEN);
	pad(&input);
	if (!encrypt_3des(session->enc, buffer, sizeof(buffer), buffer))
		return false;
	memcpy(out, buffer + sizeof(buffer) - SCP02_MAC_LEN, SCP02_MAC_LEN);
	return true;
}

bool
scp02_start(struct scp02 *session, const uint8_t enc[SCP02_KEY_LEN],
    const uint8_t mac[SCP02_KEY_LEN], const uint8_t dek[SCP02_KEY_LEN],
    const uint8_t host_challenge[SCP02_CHALLENGE_LEN],
    const uint8_t card_challenge[SCP02_CHALLENGE_LEN])
{
	*session = (struct scp02){ 0 };
	return derive(enc, S_ENC, card_challenge, session->enc) &&
	    derive(mac, S_MAC, card_challenge, session->mac) &&
	    derive(dek, S_DEK, card_challenge, session->dek) &&
	    cryptogram(session, host_challenge, card_challenge, session->card_cryptogram) &&
	    cryptogram(session, card_challenge, host_challenge, session->host_cryptogram);
}

/* The retail MAC: single DES over all blocks but the last, which gets 3DES. */
static bool
command_mac(const struct scp02 *session, const uint8_t header[SCP02_HEADER_LEN], struct cursor data,
    uint8_t mac[SCP02_MAC_LEN])
{
	uint8_t buffer[DES_BLOCK_LEN + MAC_INPUT_MAX];
	struct writer input = writer_over(buffer, sizeof(buffer));
	uint8_t *last;

	/* With the ICV in front, the block before the last one is always its IV. */
	writer_bytes(&input, session->icv, DES_BLOCK_LEN);
	writer_bytes(&input, header, SCP02_HEADER_LEN);
	writer_u8(&input, (uint8_t)(data.left + SCP02_MAC_LEN));
	writer_bytes(&input, data.next, data.left);
	pad(&input);
	if (input.failed)
		return false;
	last = buffer + input.len - DES_BLOCK_LEN;
	return encrypt_des(session->mac, session->icv, buffer + DES_BLOCK_LEN,
		   input.len - 2 * (size_t)DES_BLOCK_LEN) &&
	    crypto_3des_cbc(
		CRYPTO_ENCRYPT, session->mac, last - DES_BLOCK_LEN, last, DES_BLOCK_LEN, mac);
}

bool
scp02_wrap_command(struct scp02 *session, const uint8_t header[SCP02_HEADER_LEN],
    struct cursor data, struct writer *out)
{
	uint8_t mac[SCP02_MAC_LEN];

	if (!command_mac(session, header, data, mac))
		return false;
	writer_bytes(out, data.next, data.left);
	if ((session->level & SCP02_C_ENC) != 0 && data.left > 0) {
		pad(out);
		if (out->failed || !encrypt_3des(session->enc, out->data, out->len, out->data))
			return false;
	}
	writer_bytes(out, mac, sizeof(mac));
	memcpy(session->icv, mac, sizeof(mac));
	return !out->failed && encrypt_des(session->mac, zero_iv, session->icv, DES_BLOCK_LEN);
}

bool
scp02_wrap_key(
    const struct scp02 *session, const uint8_t key[SCP02_KEY_LEN], uint8_t out[SCP02_KEY_LEN])
{
	/* Each half is encrypted by itself, as in ECB. */
	return encrypt_3des(session->dek, key, DES_BLOCK_LEN, out) &&
	    encrypt_3des(session->dek, key + DES_BLOCK_LEN, DES_BLOCK_LEN, out + DES_BLOCK_LEN);
}
