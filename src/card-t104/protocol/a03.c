/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/protocol/a03.h"

#include "common/crypto.h"

/* Some cards compare the counters as signed numbers, so 7FFF is the real end. */
enum { COUNTER_LIMIT = 0x7F00, CODE_MODULUS = 1000000, CIPHERTEXT_MAX = 224 };

enum t104_error
a03_agree(struct a03_session *session, EVP_PKEY *host_key, const uint8_t card_key[T104_KEY_LEN])
{
	struct secret *shared = k1_agree(host_key, card_key);
	uint8_t host_point[K1_POINT_LEN];
	uint8_t points[2 * K1_POINT_LEN];
	uint8_t digest[SHA256_LEN] = { 0 };
	struct writer both = writer_over(points, sizeof(points));
	struct cursor nonce = cursor_over(digest, sizeof(digest));
	enum t104_error error = T104_ERR_MEMORY;

	a03_close(session);
	if (shared == NULL || !k1_point(host_key, host_point) ||
	    (session->key = secret_new(SHA256_LEN)) == NULL)
		goto out;
	writer_bytes(&both, host_point, K1_POINT_LEN);
	writer_bytes(&both, card_key, T104_KEY_LEN);
	if (!crypto_sha256(shared->data, shared->len, session->key->data) ||
	    !crypto_sha256(points, both.len, digest))
		goto out;
	cursor_copy(&nonce, session->nonce, A03_NONCE_LEN);
	error = T104_OK;
out:
	if (error != T104_OK)
		a03_close(session);
	secret_free(&shared);
	return error;
}

void
a03_close(struct a03_session *session)
{
	secret_free(&session->key);
	session->counters = (struct a03_counters){ 0 };
}

bool
a03_worn_out(const struct a03_session *session)
{
	/* No command has two answers, so the other counter is never ahead of this one. */
	return session->counters.sent >= COUNTER_LIMIT;
}

enum t104_error
a03_codes(const struct a03_session *session, struct a03_codes *codes)
{
	uint8_t digest[SHA256_LEN] = { 0 };
	struct cursor truncated = cursor_over(digest, sizeof(digest));
	uint32_t n;

	if (!crypto_sha256(session->key->data, session->key->len, digest))
		return T104_ERR_MEMORY;
	(void)cursor_take(&truncated, digest[SHA256_LEN - 1] & 0x0F);
	n = ((uint32_t)cursor_big_endian(&truncated, 4) & 0x7FFFFFFF) % CODE_MODULUS;
	codes->plain = n;
	/* The vendor's client moves two of the bytes before it shows the number. */
	codes->manager =
	    ((n >> 8 & 0xFF) << 24 | (n >> 16 & 0xFF) << 16 | (n & 0xFF)) % CODE_MODULUS;
	return T104_OK;
}

static uint16_t
answers_counted(const struct a03_session *session)
{
	const struct a03_counters *const counters = &session->counters;

	return (uint16_t)(counters->received + (session->skips_bare ? 0 : counters->bare));
}

/* The IV is the first block of the digest. */
static bool
derive_iv(const struct a03_session *session, uint8_t iv[SHA256_LEN])
{
	uint8_t buffer[A03_NONCE_LEN + 4];
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_bytes(&input, session->nonce, A03_NONCE_LEN);
	writer_u16(&input, session->counters.sent);
	writer_u16(&input, answers_counted(session));
	return crypto_sha256(buffer, input.len, iv);
}

/* The prefix is a command's header or an answer's status word. */
static bool
compute_mac(const struct a03_session *session, struct cursor prefix,
    const uint8_t iv[AES_BLOCK_LEN], struct cursor ciphertext, uint8_t mac[SHA256_LEN])
{
	uint8_t buffer[A03_HEADER_LEN + AES_BLOCK_LEN + CIPHERTEXT_MAX];
	uint8_t digest[SHA256_LEN] = { 0 };
	struct writer input = writer_over(buffer, sizeof(buffer));

	writer_bytes(&input, prefix.next, prefix.left);
	writer_bytes(&input, iv, AES_BLOCK_LEN);
	writer_bytes(&input, ciphertext.next, ciphertext.left);
	return !input.failed && crypto_sha256(buffer, input.len, digest) &&
	    crypto_hmac_sha256(session->key->data, session->key->len, digest, sizeof(digest), mac);
}

static enum t104_error
seal(const struct a03_session *session, struct cursor prefix, struct cursor plain,
    struct writer *envelope)
{
	const uint8_t padding = (uint8_t)(AES_BLOCK_LEN - plain.left % AES_BLOCK_LEN);
	uint8_t blocks[CIPHERTEXT_MAX];
	uint8_t iv[SHA256_LEN];
	uint8_t mac[SHA256_LEN];
	struct writer padded = writer_over(blocks, sizeof(blocks));
	enum t104_error error = T104_ERR_MEMORY;

	if (plain.left > A03_PLAIN_MAX)
		return T104_ERR_SW_LENGTH;
	writer_bytes(&padded, plain.next, plain.left);
	for (uint8_t i = 0; i < padding; i++)
		writer_u8(&padded, padding);
	if (derive_iv(session, iv) &&
	    crypto_aes_cbc(CRYPTO_ENCRYPT, session->key->data, session->key->len, iv, blocks,
		padded.len, blocks) &&
	    compute_mac(session, prefix, iv, cursor_over(blocks, padded.len), mac)) {
		writer_bytes(envelope, blocks, padded.len);
		writer_bytes(envelope, mac, sizeof(mac));
		error = envelope->failed ? T104_ERR_SW_LENGTH : T104_OK;
	}
	crypto_wipe(blocks, sizeof(blocks));
	return error;
}

enum t104_error
a03_wrap(struct a03_session *session, const uint8_t header[A03_HEADER_LEN], struct cursor plain,
    struct writer *envelope)
{
	const enum t104_error error =
	    seal(session, cursor_over(header, A03_HEADER_LEN), plain, envelope);

	if (error == T104_OK)
		session->counters.sent++;
	return error;
}

enum t104_error
a03_foresee(const struct a03_session *session, struct cursor plain, struct writer *envelope)
{
	static const uint8_t success[] = { 0x90, 0x00 };

	return seal(session, cursor_over(success, sizeof(success)), plain, envelope);
}

static enum t104_error
strip_padding(const uint8_t *blocks, size_t len, struct writer *plain)
{
	const uint8_t padding = blocks[len - 1];

	if (padding == 0 || padding > AES_BLOCK_LEN)
		return T104_ERR_BAD_PADDING;
	for (size_t i = len - padding; i < len; i++)
		if (blocks[i] != padding)
			return T104_ERR_BAD_PADDING;
	writer_bytes(plain, blocks, len - padding);
	return plain->failed ? T104_ERR_BAD_ANSWER : T104_OK;
}

/* The published code counts an answer as it envelopes it, and these three never get that far. */
static bool
is_thrown(const struct a03_session *session, uint16_t sw)
{
	return session->firmware != T104_FIRMWARE_GUIDE &&
	    (sw == 0x6F00 || sw == 0x6D00 || sw == 0x6FCD);
}

enum t104_error
a03_unwrap(struct a03_session *session, uint16_t sw, struct cursor envelope, struct writer *plain)
{
	const uint8_t status[] = { (uint8_t)(sw >> 8), (uint8_t)sw };
	uint8_t blocks[CIPHERTEXT_MAX];
	uint8_t iv[SHA256_LEN];
	uint8_t mac[SHA256_LEN];
	struct cursor ciphertext;

	if (envelope.left == 0) {
		if (!is_thrown(session, sw))
			session->counters.bare++;
		return T104_OK;
	}
	if (envelope.left < SHA256_LEN || envelope.left > CIPHERTEXT_MAX + SHA256_LEN ||
	    envelope.left % AES_BLOCK_LEN != 0)
		return T104_ERR_BAD_ANSWER;
	ciphertext = cursor_take(&envelope, envelope.left - SHA256_LEN);
	if (!derive_iv(session, iv) ||
	    !compute_mac(session, cursor_over(status, sizeof(status)), iv, ciphertext, mac))
		return T104_ERR_MEMORY;
	if (!crypto_equal(mac, envelope.next, SHA256_LEN))
		return T104_ERR_BAD_MAC;
	session->counters.received = (uint16_t)(answers_counted(session) + 1);
	session->counters.bare = 0;
	if (ciphertext.left == 0) {
		session->firmware = T104_FIRMWARE_PUBLISHED;
		return T104_OK;
	}
	if (!crypto_aes_cbc(CRYPTO_DECRYPT, session->key->data, session->key->len, iv,
		ciphertext.next, ciphertext.left, blocks))
		return T104_ERR_MEMORY;
	return strip_padding(blocks, ciphertext.left, plain);
}
