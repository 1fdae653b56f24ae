/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/armis/manager.h"

#include "common/ec.h"
#include "common/text.h"
#include "reader/exchange.h"

#include <openssl/core_names.h>

/* Unregistered AIDs begin with F. */
#define AID_OF_NOTHING text_of("\xF0no such applet")

enum { CLA_ISO = 0x00, CLA_MANAGER = 0xB0 };
enum { INS_GENERATE = 0x47, INS_GET_DATA = 0xCB, INS_PUT_DATA = 0xDB };
enum {
	TAG_INTEGER = 0x02,
	TAG_OCTETS = 0x04,
	TAG_POINT = 0x86,
	TAG_CERTIFICATE = 0x7F21,
	TAG_KEY = 0x7F49
};
enum {
	NESTED_HEADER_LEN = 4,
	NESTED_DATA_MAX = STORE_DATA_MAX - NESTED_HEADER_LEN,
	CHUNK_MAX = 228
};
enum {
	SW_WRONG_STATE = 0x6985,
	SW_NO_CERTIFICATE = 0x6A82,
	SW_WRONG_INS = 0x6D00,
	SW_WRONG_CLA = 0x6E00
};

const struct status_text manager_status_texts[] = {
	{ 0x6981, "the card does not support keys of this size" },
	{ 0x6982, "the security domain refused the MAC" },
	{ 0x6984, "the card refused the data: its structure, a length, a value or an offset" },
	{ SW_WRONG_STATE,
	    "the card's state does not allow this, or the curve is incomplete or unusable" },
	{ 0x6987, "the card refused the length of a curve parameter" },
	{ 0x6A80, "the card does not know the tag of a curve parameter" },
	{ 0x6A81, "the card does not support keys of this size" },
	{ SW_NO_CERTIFICATE, "the card has no certificate" },
	{ 0x6A86, "the security domain refused the block number" },
	{ SW_WRONG_INS, "the applet does not know the nested command or its tag" },
	{ 0x6F00, "the applet failed, perhaps for lack of room for its answer" },
	{ 0 },
};

static int
expect_refusal(sc_card_t *card, uint8_t cla, uint16_t sw)
{
	const struct command read = { cla, INS_GET_DATA, TAG_CERTIFICATE >> 8,
		TAG_CERTIFICATE & 0xFF, .le = ANSWER_MAX };
	struct answer answer;
	const int error = exchange_ask(card, &read, &answer);

	return error == SC_SUCCESS && answer.sw != sw ? SC_ERROR_INVALID_CARD : error;
}

/*
 * Selected directly, the applet refuses everything, so it can be known only by how it does that.
 * The TON applet refuses in the same words, but accepts a SELECT of any name.
 */
int
manager_recognize(sc_card_t *card, const struct aid *aid)
{
	struct answer answer;
	int error;

	if ((error = applet_select(card, cursor_over(aid->bytes, aid->len), &answer)) != SC_SUCCESS)
		return error;
	if ((error = expect_refusal(card, CLA_MANAGER, SW_WRONG_INS)) != SC_SUCCESS)
		return error;
	if ((error = expect_refusal(card, CLA_ISO, SW_WRONG_CLA)) != SC_SUCCESS)
		return error;
	error = applet_select(card, AID_OF_NOTHING, &answer);
	if (error == SC_SUCCESS)
		return SC_ERROR_INVALID_CARD;
	return error == SC_ERROR_INVALID_CARD ? SC_SUCCESS : error;
}

static bool
put_number(struct writer *out, uint8_t tag, const EVP_PKEY *key, const char *name, size_t width)
{
	uint8_t bytes[POINT_MAX];
	BIGNUM *number = NULL;
	bool ok = EVP_PKEY_get_bn_param(key, name, &number) == 1;

	if (ok && width == 0)
		width = (size_t)BN_num_bytes(number);
	ok = ok && width <= sizeof(bytes) && BN_bn2binpad(number, bytes, (int)width) >= 0;
	if (ok)
		writer_ber(out, tag, bytes, width);
	BN_free(number);
	return ok;
}

bool
manager_encode_curve(const char *name, struct writer *elements)
{
	EVP_PKEY *const key = ec_generate(name); /* only to be asked for its curve */
	uint8_t generator[POINT_MAX];
	char field[32] = "";
	size_t len = 0;
	bool ok = key != NULL &&
	    EVP_PKEY_get_utf8_string_param(
		key, OSSL_PKEY_PARAM_EC_FIELD_TYPE, field, sizeof(field), NULL) == 1 &&
	    text_is(text_of(field), SN_X9_62_prime_field) &&
	    EVP_PKEY_get_octet_string_param(
		key, OSSL_PKEY_PARAM_EC_GENERATOR, generator, sizeof(generator), &len) == 1;

	/* The prime must come first: it tells the applet the size, and makes it forget the rest. */
	ok = ok && put_number(elements, 0x81, key, OSSL_PKEY_PARAM_EC_P, len / 2) &&
	    put_number(elements, 0x82, key, OSSL_PKEY_PARAM_EC_A, len / 2) &&
	    put_number(elements, 0x83, key, OSSL_PKEY_PARAM_EC_B, len / 2);
	writer_ber(elements, 0x84, generator, len);
	ok = ok && put_number(elements, 0x85, key, OSSL_PKEY_PARAM_EC_ORDER, len / 2) &&
	    put_number(elements, 0x87, key, OSSL_PKEY_PARAM_EC_COFACTOR, 0);
	EVP_PKEY_free(key);
	return ok && !elements->failed;
}

/* A nested command is an APDU without its class. The tag is in P1 and P2, not in the data. */
static enum outcome
send_nested(struct cli *cli, struct domain *domain, uint8_t ins, uint16_t tag, struct cursor data,
    bool last, struct answer *answer)
{
	uint8_t buffer[STORE_DATA_MAX];
	struct writer body = writer_over(buffer, sizeof(buffer));
	const uint8_t flags =
	    (uint8_t)((last ? STORE_LAST : 0) | (ins != INS_PUT_DATA ? STORE_WANTS_ANSWER : 0));

	writer_u8(&body, ins);
	if (ins != INS_GENERATE) {
		writer_u16(&body, tag);
		writer_u8(&body, (uint8_t)data.left);
		writer_bytes(&body, data.next, data.left);
	}
	if (ins == INS_GET_DATA)
		writer_u8(&body, STORE_DATA_MAX);
	return domain_store(cli, domain, flags, cursor_over(buffer, body.len), answer);
}

static enum outcome
judge(struct cli *cli, enum outcome sent, const struct answer *answer)
{
	return sent != DONE ? sent : cli_check_status(cli, manager_status_texts, answer->sw);
}

/* As many whole elements as fit in one command. */
static struct cursor
next_batch(struct cursor *elements)
{
	size_t len = 0;

	for (struct cursor rest = *elements; rest.left > 0;) {
		(void)cursor_u8(&rest);
		(void)cursor_ber_value(&rest);
		if (len > 0 && elements->left - rest.left > NESTED_DATA_MAX)
			break;
		len = elements->left - rest.left;
	}
	return cursor_take(elements, len);
}

enum outcome
manager_put_curve(struct cli *cli, struct domain *domain, struct cursor elements)
{
	enum outcome outcome = DONE;
	struct answer answer;

	while (outcome == DONE && elements.left > 0)
		outcome = judge(cli,
		    send_nested(
			cli, domain, INS_PUT_DATA, TAG_KEY, next_batch(&elements), false, &answer),
		    &answer);
	return outcome;
}

enum outcome
manager_generate(struct cli *cli, struct domain *domain, struct writer *point)
{
	struct answer answer;
	const enum outcome outcome = judge(
	    cli, send_nested(cli, domain, INS_GENERATE, 0, text_of(""), true, &answer), &answer);
	struct cursor data = answer_cursor(&answer);
	struct cursor key;

	if (outcome != DONE)
		return outcome;
	/* Both lengths are one raw byte, which for the largest curves is not BER. */
	if (cursor_u16(&data) != TAG_KEY)
		return cli_fail_bad_answer(cli);
	key = cursor_take(&data, cursor_u8(&data));
	if (!cursor_finished(&data) || cursor_u8(&key) != TAG_POINT)
		return cli_fail_bad_answer(cli);
	data = cursor_take(&key, cursor_u8(&key));
	writer_bytes(point, data.next, data.left);
	return cursor_finished(&key) && !point->failed ? DONE : cli_fail_bad_answer(cli);
}

/* Always two bytes: the applet reads the INTEGER as signed, and takes this form for any value. */
static void
put_offset(struct writer *out, size_t offset)
{
	writer_u8(out, TAG_INTEGER);
	writer_u8(out, 2);
	writer_u16(out, (uint16_t)offset);
}

enum outcome
manager_write_certificate(struct cli *cli, struct domain *domain, struct cursor der, bool *refused)
{
	enum outcome outcome = DONE;

	*refused = false;
	for (size_t offset = 0; outcome == DONE && der.left > 0; offset += CHUNK_MAX) {
		const struct cursor chunk =
		    cursor_take(&der, der.left < CHUNK_MAX ? der.left : CHUNK_MAX);
		uint8_t buffer[NESTED_DATA_MAX];
		struct writer data = writer_over(buffer, sizeof(buffer));
		struct answer answer;

		put_offset(&data, offset);
		writer_ber(&data, TAG_OCTETS, chunk.next, chunk.left);
		outcome = send_nested(cli, domain, INS_PUT_DATA, TAG_CERTIFICATE,
		    cursor_over(buffer, data.len), der.left == 0, &answer);
		if ((*refused = outcome == DONE && offset == 0 && answer.sw == SW_WRONG_STATE))
			return DONE;
		outcome = judge(cli, outcome, &answer);
	}
	return outcome;
}

enum outcome
manager_read_certificate(struct cli *cli, struct domain *domain, struct writer *der)
{
	/* An answer may be shorter than was asked for. Only an empty one marks the end. */
	for (;;) {
		uint8_t buffer[4];
		struct writer data = writer_over(buffer, sizeof(buffer));
		struct answer answer;
		enum outcome outcome;

		put_offset(&data, der->len);
		outcome = send_nested(cli, domain, INS_GET_DATA, TAG_CERTIFICATE,
		    cursor_over(buffer, data.len), false, &answer);
		if (outcome == DONE && der->len == 0 && answer.sw == SW_NO_CERTIFICATE)
			return DONE;
		if ((outcome = judge(cli, outcome, &answer)) != DONE || answer.len == 0)
			return outcome;
		writer_bytes(der, answer.data, answer.len);
		if (der->failed)
			return cli_fail_bad_answer(cli);
	}
}
