/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The driver's A03 against the exchanges recorded from the vendor's client and applet. */
#include "card-t104/protocol/a03.h"

#include "../../support/vectors.h"
#include "common/crypto.h"

static struct {
	struct bytes card_public, host_private, command, opened;
	struct a03_session session;
	struct a03_codes codes;
	bool enveloped;
	size_t channels, commands, answers;
} replay;

static void
agree(struct cursor host_public)
{
	const struct bytes point = hex(host_public);
	EVP_PKEY *const key = k1_from_pair(replay.host_private.data, point.data);

	assert_non_null(key);
	assert_int_equal(a03_agree(&replay.session, key, replay.card_public.data), T104_OK);
	assert_int_equal(a03_codes(&replay.session, &replay.codes), T104_OK);
	EVP_PKEY_free(key);
	replay.channels++;
}

static void
check_command(struct cursor recorded)
{
	struct cursor command = over(&replay.command);
	const struct cursor header = cursor_take(&command, A03_HEADER_LEN);
	const struct bytes wire = hex(recorded);
	uint8_t buffer[A03_ENVELOPE_MAX];
	struct writer envelope = writer_over(buffer, sizeof(buffer));

	assert_int_equal(a03_wrap(&replay.session, header.next,
			     cursor_take(&command, cursor_u8(&command)), &envelope),
	    T104_OK);
	assert_memory_equal(wire.data, header.next, A03_HEADER_LEN);
	assert_int_equal(wire.data[A03_HEADER_LEN], envelope.len);
	assert_memory_equal(wire.data + A03_HEADER_LEN + 1, buffer, envelope.len);
	replay.commands++;
}

static void
open_answer(struct cursor recorded)
{
	const struct bytes wire = hex(recorded);
	struct cursor answer = over(&wire);
	const struct cursor envelope = cursor_take(&answer, wire.len - 2);
	const uint16_t sw = cursor_u16(&answer);
	struct writer plain = writer_over(replay.opened.data, sizeof(replay.opened.data));

	assert_int_equal(a03_unwrap(&replay.session, sw, envelope, &plain), T104_OK);
	writer_u16(&plain, sw);
	replay.opened.len = plain.len;
}

static void
assert_code(uint32_t code, struct cursor recorded)
{
	uint64_t number = 0;

	assert_true(text_to_number(recorded, UINT32_MAX, &number));
	assert_int_equal(code, number);
}

static void
visit(struct cursor word, struct cursor rest)
{
	if (text_is(word, "card-public")) {
		replay.card_public = hex(rest);
	} else if (text_is(word, "host-private")) {
		replay.host_private = hex(rest);
	} else if (text_is(word, "host-public")) {
		agree(rest);
	} else if (text_is(word, "session-key")) {
		assert_bytes(replay.session.key->data, replay.session.key->len, rest);
	} else if (text_is(word, "nonce")) {
		assert_bytes(replay.session.nonce, A03_NONCE_LEN, rest);
	} else if (text_is(word, "code-plain")) {
		assert_code(replay.codes.plain, rest);
	} else if (text_is(word, "code-manager")) {
		assert_code(replay.codes.manager, rest);
	} else if (text_is(word, "command")) {
		replay.command = hex(rest);
		replay.enveloped = true;
	} else if (text_is(word, ">") && replay.enveloped) {
		check_command(rest);
	} else if (text_is(word, "<") && replay.enveloped) {
		open_answer(rest);
	} else if (text_is(word, "response")) {
		assert_bytes(replay.opened.data, replay.opened.len, rest);
		replay.enveloped = false;
		replay.answers++;
	}
}

static void
reproduces_the_recordings(void **state)
{
	(void)state;
	for_each_line("a03.txt", visit);
	assert_int_equal(replay.channels, 4);
	assert_int_equal(replay.commands, 328);
	assert_int_equal(replay.answers, 328);
	a03_close(&replay.session);
}

/* This recording has no host-public lines, and a response may be followed by a remark. */
static void
visit_applet(struct cursor word, struct cursor rest)
{
	static const char open_channel[] = "8888000041";
	struct cursor point = rest;

	if (text_is(word, ">") &&
	    text_is(cursor_take(&point, sizeof(open_channel) - 1), open_channel))
		agree(point);
	else if (text_is(word, "<") && text_is(rest, "never"))
		replay.enveloped = false;
	else
		visit(word, text_split(&rest, " "));
}

static void
opens_every_answer_of_the_published_applet(void **state)
{
	(void)state;
	replay.channels = replay.commands = replay.answers = 0;
	for_each_line("manager-applet.txt", visit_applet);
	assert_int_equal(replay.channels, 8);
	assert_int_equal(replay.commands, 86);
	assert_int_equal(replay.answers, 84);
	assert_int_equal(replay.session.firmware, T104_FIRMWARE_PUBLISHED);
	a03_close(&replay.session);
}

static struct a03_session
known_session(void)
{
	return (struct a03_session){ .key = secret_new(SHA256_LEN) };
}

/* An answer with a good MAC around any last block, under known_session's zero key and nonce. */
static enum t104_error
unwrap_block(const char *block_hex, size_t flip_at, size_t cut)
{
	struct a03_session session = known_session();
	struct bytes block = hex_string(block_hex);
	uint8_t covered[2 + AES_BLOCK_LEN + SHA256_LEN] = { 0x90, 0x00 };
	const uint8_t seed[A03_NONCE_LEN + 4] = { 0 };
	uint8_t *const iv = covered + 2;
	uint8_t digest[SHA256_LEN];
	uint8_t buffer[AES_BLOCK_LEN];
	struct writer plain = writer_over(buffer, sizeof(buffer));
	enum t104_error error;

	assert_true(crypto_sha256(seed, sizeof(seed), iv));
	assert_true(crypto_aes_cbc(CRYPTO_ENCRYPT, session.key->data, SHA256_LEN, iv, block.data,
	    AES_BLOCK_LEN, block.data));
	for (size_t i = 0; i < AES_BLOCK_LEN; i++)
		iv[AES_BLOCK_LEN + i] = block.data[i];
	assert_true(crypto_sha256(covered, 2 + 2 * AES_BLOCK_LEN, digest));
	assert_true(crypto_hmac_sha256(
	    session.key->data, SHA256_LEN, digest, SHA256_LEN, block.data + AES_BLOCK_LEN));
	block.data[flip_at] ^= 1;
	error = a03_unwrap(
	    &session, 0x9000, cursor_over(block.data, AES_BLOCK_LEN + SHA256_LEN - cut), &plain);
	a03_close(&session);
	return error;
}

static void
refuses_damaged_answers(void **state)
{
	static const char good[] = "050F0F0F0F0F0F0F0F0F0F0F0F0F0F0F";
	const size_t len = AES_BLOCK_LEN + SHA256_LEN;

	(void)state;
	assert_int_equal(unwrap_block(good, len, 0), T104_OK);
	for (size_t i = 0; i < len; i++)
		assert_int_equal(unwrap_block(good, i, 0), T104_ERR_BAD_MAC);
	for (size_t cut = 1; cut < len; cut++)
		assert_int_equal(unwrap_block(good, len, cut),
		    cut == AES_BLOCK_LEN ? T104_ERR_BAD_MAC : T104_ERR_BAD_ANSWER);
	assert_int_equal(
	    unwrap_block("05000000000000000000000000000000", len, 0), T104_ERR_BAD_PADDING);
	assert_int_equal(
	    unwrap_block("11111111111111111111111111111111", len, 0), T104_ERR_BAD_PADDING);
	assert_int_equal(
	    unwrap_block("05000000000000000000000000020303", len, 0), T104_ERR_BAD_PADDING);
}

static void
an_envelope_holds_197_bytes(void **state)
{
	struct a03_session session = known_session();
	const uint8_t data[A03_PLAIN_MAX + 1] = { 0 };
	uint8_t buffer[A03_ENVELOPE_MAX];
	struct writer envelope = writer_over(buffer, sizeof(buffer));

	(void)state;
	assert_int_not_equal(
	    a03_wrap(&session, data, cursor_over(data, sizeof(data)), &envelope), T104_OK);
	assert_int_equal(session.counters.sent, 0);
	assert_int_equal(
	    a03_wrap(&session, data, cursor_over(data, A03_PLAIN_MAX), &envelope), T104_OK);
	assert_int_equal(envelope.len, A03_ENVELOPE_MAX);
	a03_close(&session);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reproduces_the_recordings),
		cmocka_unit_test(opens_every_answer_of_the_published_applet),
		cmocka_unit_test(refuses_damaged_answers),
		cmocka_unit_test(an_envelope_holds_197_bytes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
