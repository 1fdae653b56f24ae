/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The manager applet's nested commands, as its source behaves where that differs from its guide. */
#include "sim/cards/armis.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <string.h>

enum element { PRIME, COEFFICIENT_A, COEFFICIENT_B, GENERATOR, ORDER, UNUSED_86, COFACTOR };
enum { TAG_CERTIFICATE = 0x7F21, TAG_KEY = 0x7F49, FIRST_ELEMENT = 0x81 };

/* The applet's test of whether a tag goes on after this byte, which it puts to both bytes. */
static bool
tag_continues(uint8_t byte)
{
	return (byte & 0x1F) == 0x1F;
}

static uint16_t
put_element(struct armis_card *card, size_t element, struct cursor value)
{
	static const uint8_t sizes[] = { 14, 16, 20, 24, 28, 32, 40, 48, 64, 66 };
	const size_t size = card->curve[PRIME].len;

	if (element == PRIME) {
		if (value.left > ARMIS_POINT_MAX ||
		    memchr(sizes, (int)value.left, sizeof(sizes)) == NULL)
			return ISO_UNSUPPORTED;
		for (size_t i = 0; i < ARMIS_ELEMENTS; i++)
			card->curve[i].len = 0;
	} else if (element > COFACTOR || element == UNUSED_86) {
		return ISO_WRONG_DATA;
	} else if (size == 0 ||
	    (element == COFACTOR ? value.left < 1 || value.left > 2 :
				   value.left != (element == GENERATOR ? 1 + 2 * size : size))) {
		return ISO_INVALID_DATA;
	}
	return BLOB_SET(card->curve[element], value) ? ISO_OK : ISO_INVALID_DATA;
}

static uint16_t
put_curve(struct armis_card *card, struct cursor data)
{
	uint16_t sw;

	do {
		const uint8_t tag = cursor_u8(&data);
		const struct cursor value = cursor_ber_value(&data);

		if (value.failed || tag_continues(tag))
			return ISO_INVALID_DATA;
		sw = put_element(card, (uint8_t)(tag - FIRST_ELEMENT), value);
	} while (sw == ISO_OK && data.left > 0);
	return sw;
}

/* The private key is not kept, since no command of this applet can use it. */
static bool
generate_on_curve(struct armis_card *card)
{
	static const char *const names[ARMIS_ELEMENTS] = { OSSL_PKEY_PARAM_EC_P,
		OSSL_PKEY_PARAM_EC_A, OSSL_PKEY_PARAM_EC_B, NULL, OSSL_PKEY_PARAM_EC_ORDER, NULL,
		OSSL_PKEY_PARAM_EC_COFACTOR };
	EVP_PKEY_CTX *const context = EVP_PKEY_CTX_new_from_name(crypto_library(), "EC", NULL);
	OSSL_PARAM_BLD *const build = OSSL_PARAM_BLD_new();
	BIGNUM *numbers[ARMIS_ELEMENTS] = { NULL };
	OSSL_PARAM *params = NULL;
	EVP_PKEY *key = NULL;
	bool ok = context != NULL && build != NULL &&
	    OSSL_PARAM_BLD_push_utf8_string(
		build, OSSL_PKEY_PARAM_EC_FIELD_TYPE, SN_X9_62_prime_field, 0) &&
	    OSSL_PARAM_BLD_push_octet_string(build, OSSL_PKEY_PARAM_EC_GENERATOR,
		card->curve[GENERATOR].data, card->curve[GENERATOR].len);

	for (size_t i = 0; ok && i < ARMIS_ELEMENTS; i++) {
		if (names[i] == NULL)
			continue;
		numbers[i] = BN_bin2bn(card->curve[i].data, (int)card->curve[i].len, NULL);
		ok = card->curve[i].len > 0 && numbers[i] != NULL &&
		    OSSL_PARAM_BLD_push_BN(build, names[i], numbers[i]);
	}
	ok = ok && (params = OSSL_PARAM_BLD_to_param(build)) != NULL &&
	    EVP_PKEY_keygen_init(context) == 1 && EVP_PKEY_CTX_set_params(context, params) == 1 &&
	    EVP_PKEY_generate(context, &key) == 1 &&
	    EVP_PKEY_get_octet_string_param(key, OSSL_PKEY_PARAM_ENCODED_PUBLIC_KEY,
		card->public_key.data, ARMIS_POINT_MAX, &card->public_key.len) == 1;
	for (size_t i = 0; i < ARMIS_ELEMENTS; i++)
		BN_free(numbers[i]);
	EVP_PKEY_free(key);
	OSSL_PARAM_free(params);
	OSSL_PARAM_BLD_free(build);
	EVP_PKEY_CTX_free(context);
	return ok;
}

static uint16_t
generate(struct armis_card *card, struct writer *reply)
{
	if (card->curve[PRIME].len == 0 || !generate_on_curve(card))
		return ISO_CONDITIONS;
	card->curve[PRIME].len = 0;
	card->certificate.len = 0;
	card->state = ARMIS_KEY_GENERATED;
	/* Both lengths are one raw byte, even where BER would want two. */
	writer_u16(reply, TAG_KEY);
	writer_u8(reply, (uint8_t)(card->public_key.len + 2));
	writer_u8(reply, 0x86);
	writer_u8(reply, (uint8_t)card->public_key.len);
	writer_bytes(reply, card->public_key.data, card->public_key.len);
	return ISO_OK;
}

static bool
take_offset(struct cursor *data, size_t *offset)
{
	const bool is_integer = cursor_u8(data) == 0x02;
	struct cursor value = cursor_ber_value(data);

	if (!is_integer || value.left < 1 || value.left > 2 || value.next[0] >= 0x80)
		return false;
	*offset = (size_t)cursor_big_endian(&value, value.left);
	return true;
}

static bool
restart_certificate(struct armis_card *card, struct cursor chunk)
{
	const bool is_sequence = cursor_u8(&chunk) == 0x30;
	const uint8_t first = cursor_u8(&chunk);
	const size_t extra = first >= 0x80 ? first - 0x80U : 0;
	const size_t size =
	    2 + extra + (first >= 0x80 ? (size_t)cursor_big_endian(&chunk, extra) : first);

	if (!is_sequence || chunk.failed || first == 0x80 || extra > 2 ||
	    size > sizeof(card->certificate.data))
		return false;
	memset(card->certificate.data, 0, size);
	card->certificate.len = size;
	return true;
}

static uint16_t
put_certificate(struct armis_card *card, struct cursor data)
{
	struct cursor chunk;
	size_t offset = 0;
	size_t end;

	if (card->state != ARMIS_KEY_GENERATED)
		return ISO_CONDITIONS;
	if (!take_offset(&data, &offset) || cursor_u8(&data) != 0x04)
		return ISO_INVALID_DATA;
	chunk = cursor_ber_value(&data);
	if (chunk.failed || (offset == 0 && !restart_certificate(card, chunk)) ||
	    card->certificate.len == 0)
		return ISO_INVALID_DATA;
	end = offset + chunk.left;
	/*
	 * The applet's check misses a first chunk and a sum that overflows; its copy then throws.
	 */
	if (end > card->certificate.len)
		return offset == 0 || end > INT16_MAX ? ISO_UNKNOWN : ISO_INVALID_DATA;
	if (end == card->certificate.len)
		card->state = ARMIS_PERSONALISED;
	cursor_copy(&chunk, card->certificate.data + offset, chunk.left);
	return ISO_OK;
}

static uint16_t
get_certificate(const struct armis_card *card, struct cursor data, size_t le, struct writer *reply)
{
	struct cursor rest = BLOB_CURSOR(card->certificate);
	size_t offset = 0;

	if (rest.left == 0)
		return ISO_NOT_FOUND;
	if (!take_offset(&data, &offset) || cursor_take(&rest, offset).failed)
		return ISO_INVALID_DATA;
	if (le == 0 || le > card->answer_limit)
		le = card->answer_limit;
	writer_bytes(reply, rest.next, rest.left < le ? rest.left : le);
	return ISO_OK;
}

uint16_t
armis_nested_command(struct armis_card *card, struct cursor body, struct writer *reply)
{
	const uint8_t ins = cursor_u8(&body);
	const uint16_t tag = cursor_u16(&body);
	const struct cursor data = cursor_take(&body, cursor_u8(&body));
	const uint8_t le = ins == 0xCB ? cursor_u8(&body) : 0;

	if (ins == 0x47)
		return generate(card, reply);
	if (ins != 0xDB && ins != 0xCB)
		return ISO_WRONG_INS;
	/* Here and in the data, bytes left over are ignored. */
	if (body.failed || !tag_continues((uint8_t)(tag >> 8)) || tag_continues((uint8_t)tag))
		return ISO_INVALID_DATA;
	if (tag == TAG_CERTIFICATE)
		return ins == 0xDB ? put_certificate(card, data) :
				     get_certificate(card, data, le, reply);
	return tag == TAG_KEY && ins == 0xDB ? put_curve(card, data) : ISO_WRONG_INS;
}
