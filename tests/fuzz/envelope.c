/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The A03 and SCP03 envelopes: the input as it is, and under a good MAC, to reach the padding. */
#include "card-t104/protocol/a03.h"
#include "fuzz.h"
#include "globalplatform/scp03.h"

static void
open_a03(struct cursor envelope)
{
	struct a03_session session = { .key = secret_new(SHA256_LEN) };
	uint8_t buffer[ANSWER_MAX];
	struct writer plain = writer_over(buffer, sizeof(buffer));

	(void)a03_unwrap(&session, SW_OK, envelope, &plain);
	REQUIRE(plain.len <= envelope.left);
	a03_close(&session);
}

/* Under the zero key and nonce of open_a03. */
static void
add_a03_mac(struct cursor blocks, struct writer *envelope)
{
	const uint8_t zeros[SHA256_LEN] = { 0 };
	uint8_t buffer[2 * ANSWER_MAX];
	uint8_t digest[SHA256_LEN];
	uint8_t mac[SHA256_LEN];
	struct writer covered = writer_over(buffer, sizeof(buffer));

	REQUIRE(crypto_sha256(zeros, A03_NONCE_LEN + 4, digest));
	writer_u16(&covered, SW_OK);
	writer_bytes(&covered, digest, AES_BLOCK_LEN);
	writer_bytes(&covered, blocks.next, blocks.left);
	REQUIRE(crypto_sha256(buffer, covered.len, digest) &&
	    crypto_hmac_sha256(zeros, SHA256_LEN, digest, SHA256_LEN, mac));
	writer_bytes(envelope, blocks.next, blocks.left);
	writer_bytes(envelope, mac, sizeof(mac));
}

static void
open_scp03(struct cursor input)
{
	const struct scp03 mac_only = { .key_len = AES_BLOCK_LEN, .level = SCP03_R_MAC };
	const struct scp03 session = { .key_len = AES_BLOCK_LEN,
		.level = SCP03_R_MAC | SCP03_R_ENC };
	uint8_t buffers[2][ANSWER_MAX];
	struct writer signed_input = writer_over(buffers[0], ANSWER_MAX);
	struct writer plain = writer_over(buffers[1], ANSWER_MAX);

	(void)scp03_unwrap_answer(&session, input, &plain);
	plain.len = 0;
	if (scp03_wrap_answer(&mac_only, input, &signed_input) &&
	    scp03_unwrap_answer(&session, cursor_over(signed_input.data, signed_input.len), &plain))
		REQUIRE(plain.len < input.left || input.left == 0);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t buffer[2 * ANSWER_MAX];
	struct writer envelope = writer_over(buffer, sizeof(buffer));

	open_a03(cursor_over(data, size));
	add_a03_mac(cursor_over(data, size), &envelope);
	open_a03(cursor_over(buffer, envelope.len));
	open_scp03(cursor_over(data, size));
	return 0;
}
