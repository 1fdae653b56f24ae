/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "globalplatform/scp03.h"

enum derivation {
	CARD_CRYPTOGRAM = 0x00,
	HOST_CRYPTOGRAM = 0x01,
	S_ENC = 0x04,
	S_MAC = 0x06,
	S_RMAC = 0x07
};
enum direction { COMMAND = 0x00, ANSWER = 0x80 };
enum { DATA_MAX = 256, PADDING_MARK = 0x80, SUCCESS = 0x9000 };

/* CMAC in counter mode. The counter is the byte at counter_at of the input. */
static bool
expand(struct cursor key, const struct writer *input, size_t counter_at, uint8_t *out, size_t len)
{
	struct writer result = writer_over(out, len);
	uint8_t block[AES_BLOCK_LEN];
	bool ok = !input->failed;

	for (input->data[counter_at] = 1; ok && result.len < len; input->data[counter_at]++) {
		ok = crypto_aes_cmac(key.next, key.left, input->data, input->len, block);
		writer_bytes(&result, block,
		    len - result.len < sizeof(block) ? len - result.len : sizeof(block));
	}
	crypto_wipe(block, sizeof(block));
	return ok;
}

bool
scp03_diversify(
    struct cursor master, enum scp03_key key, const uint8_t kdd[SCP03_KDD_LEN], uint8_t *out)
{
	uint8_t buffer[AES_BLOCK_LEN];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_big_endian(&input, key, 5);
	writer_u8(&input, 0);
	writer_bytes(&input, kdd, SCP03_KDD_LEN);
	return expand(master, &input, 0, out, master.left);
}

static bool
derive(struct cursor key, enum derivation what, const struct writer *challenges, uint8_t *out,
    size_t len)
{
	uint8_t buffer[2 * AES_BLOCK_LEN];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_big_endian(&input, what, 12);
	writer_u8(&input, 0);
	writer_u16(&input, (uint16_t)(8 * len));
	writer_u8(&input, 0);
	writer_bytes(&input, challenges->data, challenges->len);
	return expand(key, &input, AES_BLOCK_LEN - 1, out, len);
}

bool
scp03_start(struct scp03 *session, struct cursor enc, struct cursor mac,
    const uint8_t host_challenge[SCP03_CHALLENGE_LEN],
    const uint8_t card_challenge[SCP03_CHALLENGE_LEN])
{
	const struct cursor session_mac = cursor_over(session->mac, mac.left);
	uint8_t buffer[2 * SCP03_CHALLENGE_LEN];
	struct writer both = writer_over(buffer, sizeof(buffer));

	*session = (struct scp03){ .key_len = mac.left };
	writer_bytes(&both, host_challenge, SCP03_CHALLENGE_LEN);
	writer_bytes(&both, card_challenge, SCP03_CHALLENGE_LEN);
	return enc.left == mac.left && mac.left <= SCP03_KEY_MAX &&
	    derive(enc, S_ENC, &both, session->enc, enc.left) &&
	    derive(mac, S_MAC, &both, session->mac, mac.left) &&
	    derive(mac, S_RMAC, &both, session->rmac, mac.left) &&
	    derive(session_mac, CARD_CRYPTOGRAM, &both, session->card_cryptogram, SCP03_MAC_LEN) &&
	    derive(session_mac, HOST_CRYPTOGRAM, &both, session->host_cryptogram, SCP03_MAC_LEN);
}

/* In place. One block of CBC under a zero IV is the plain AES that makes the real IV. */
static bool
run_cipher(const struct scp03 *session, enum crypto_direction operation, enum direction direction,
    uint8_t *data, size_t len)
{
	const uint8_t zero[AES_BLOCK_LEN] = { 0 };
	uint8_t iv[AES_BLOCK_LEN];
	struct writer counter = writer_over(iv, sizeof(iv));

	writer_u8(&counter, (uint8_t)direction);
	writer_big_endian(&counter, session->counter, AES_BLOCK_LEN - 1);
	return crypto_aes_cbc(
		   CRYPTO_ENCRYPT, session->enc, session->key_len, zero, iv, sizeof(iv), iv) &&
	    crypto_aes_cbc(operation, session->enc, session->key_len, iv, data, len, data);
}

static bool
is_encrypted(const struct scp03 *session, enum direction direction, struct cursor data)
{
	return data.left > 0 &&
	    (session->level & (direction == COMMAND ? SCP03_C_ENC : SCP03_R_ENC)) != 0;
}

/* The output must be empty. */
static bool
seal(const struct scp03 *session, enum direction direction, struct cursor data, struct writer *out)
{
	writer_bytes(out, data.next, data.left);
	if (!is_encrypted(session, direction, data))
		return !out->failed;
	writer_u8(out, PADDING_MARK);
	writer_big_endian(out, 0, (AES_BLOCK_LEN - out->len % AES_BLOCK_LEN) % AES_BLOCK_LEN);
	return !out->failed && run_cipher(session, CRYPTO_ENCRYPT, direction, out->data, out->len);
}

static bool
unseal(
    const struct scp03 *session, enum direction direction, struct cursor data, struct writer *out)
{
	writer_bytes(out, data.next, data.left);
	if (out->failed || !is_encrypted(session, direction, data))
		return !out->failed;
	if (!run_cipher(session, CRYPTO_DECRYPT, direction, out->data, out->len))
		return false;
	for (size_t padding = 1; padding <= AES_BLOCK_LEN; padding++)
		if (out->data[--out->len] != 0)
			return out->data[out->len] == PADDING_MARK;
	return false;
}

/* The result becomes the chain, whose first half is the command's MAC. */
static bool
chain_command(struct scp03 *session, const uint8_t header[SCP03_HEADER_LEN], struct cursor data)
{
	uint8_t buffer[2 * AES_BLOCK_LEN + DATA_MAX];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_bytes(&input, session->chain, AES_BLOCK_LEN);
	writer_bytes(&input, header, SCP03_HEADER_LEN);
	writer_u8(&input, (uint8_t)(data.left + SCP03_MAC_LEN));
	writer_bytes(&input, data.next, data.left);
	return !input.failed &&
	    crypto_aes_cmac(session->mac, session->key_len, buffer, input.len, session->chain);
}

static bool
answer_mac(const struct scp03 *session, struct cursor data, uint8_t mac[AES_BLOCK_LEN])
{
	uint8_t buffer[2 * AES_BLOCK_LEN + DATA_MAX];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_bytes(&input, session->chain, AES_BLOCK_LEN);
	writer_bytes(&input, data.next, data.left);
	writer_u16(&input, SUCCESS);
	return !input.failed &&
	    crypto_aes_cmac(session->rmac, session->key_len, buffer, input.len, mac);
}

bool
scp03_wrap_command(struct scp03 *session, const uint8_t header[SCP03_HEADER_LEN],
    struct cursor data, struct writer *out)
{
	session->counter += session->level != 0;
	if (!seal(session, COMMAND, data, out) ||
	    !chain_command(session, header, cursor_over(out->data, out->len)))
		return false;
	writer_bytes(out, session->chain, SCP03_MAC_LEN);
	return !out->failed;
}

bool
scp03_unwrap_command(struct scp03 *session, const uint8_t header[SCP03_HEADER_LEN],
    struct cursor data, struct writer *out)
{
	const struct cursor body = cursor_take(&data, data.left - SCP03_MAC_LEN);

	session->counter += session->level != 0;
	return !body.failed && chain_command(session, header, body) &&
	    crypto_equal(session->chain, data.next, SCP03_MAC_LEN) &&
	    unseal(session, COMMAND, body, out);
}

bool
scp03_wrap_answer(const struct scp03 *session, struct cursor data, struct writer *out)
{
	uint8_t mac[AES_BLOCK_LEN];

	if (!seal(session, ANSWER, data, out) ||
	    !answer_mac(session, cursor_over(out->data, out->len), mac))
		return false;
	writer_bytes(out, mac, (session->level & SCP03_R_MAC) != 0 ? SCP03_MAC_LEN : 0);
	return !out->failed;
}

bool
scp03_unwrap_answer(const struct scp03 *session, struct cursor data, struct writer *out)
{
	const size_t mac_len = (session->level & SCP03_R_MAC) != 0 ? SCP03_MAC_LEN : 0;
	const struct cursor body = cursor_take(&data, data.left - mac_len);
	uint8_t mac[AES_BLOCK_LEN];

	return !body.failed && answer_mac(session, body, mac) &&
	    crypto_equal(mac, data.next, mac_len) && unseal(session, ANSWER, body, out);
}
