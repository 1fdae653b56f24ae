/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The issuer's master key, and the keys that come of it. See docs/purse/protocol.md. */
#include "wallet/purse/keys.h"

#include "common/crypto.h"
#include "common/text.h"
#include "wallet/purse/protocol.h"
#include "wallet/purse/tag.h"

#include <string.h>
#include <time.h>

enum { DEFAULT_DESKS = 4 };

uint8_t
t104_desk_number(unsigned int desk)
{
	return (uint8_t)(T104_DESK_BASE + desk);
}

unsigned int
t104_desk_of(uint8_t till)
{
	return till > T104_DESK_BASE ? (unsigned int)till - T104_DESK_BASE : 0;
}

bool
t104_handles_cash(uint8_t till)
{
	return till == T104_ISSUER_TILL || t104_desk_of(till) != 0;
}

void
t104_print_holder(struct writer *out, uint8_t till)
{
	if (till == T104_ISSUER_TILL)
		writer_printf(out, "the issuer");
	else if (t104_desk_of(till) != 0)
		writer_printf(out, "desk %u", t104_desk_of(till));
	else
		writer_printf(out, "till %d", till);
}

uint8_t
t104_default_desks(uint8_t tills)
{
	return T104_TILLS_MAX - tills < DEFAULT_DESKS ? (uint8_t)(T104_TILLS_MAX - tills) :
							DEFAULT_DESKS;
}

/* The start of a key that is derived for no other use may be shown. */
static bool
derive_public(
    const struct secret *key, enum label label, struct cursor data, uint8_t out[T104_ISSUER_ID_LEN])
{
	struct secret *derived = tag_derive(key, label, data, T104_ISSUER_ID_LEN);

	if (derived == NULL)
		return false;
	memcpy(out, derived->data, T104_ISSUER_ID_LEN);
	secret_free(&derived);
	return true;
}

error_code
t104_keys_generate(const struct t104_terms *terms, struct t104_keys *keys)
{
	*keys = (struct t104_keys){ .key = secret_new(SHA256_LEN), .terms = *terms };
	if (keys->key == NULL || !crypto_random(keys->key->data, keys->key->len))
		return T104_ERR_MEMORY;
	if (!derive_public(keys->key, LABEL_ISSUER, cursor_over(NULL, 0), keys->issuer))
		return T104_ERR_MEMORY;
	return T104_OK;
}

error_code
t104_check_issuer(const struct t104_keys *keys)
{
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	return keys->till == T104_ISSUER_TILL ? T104_OK : T104_ERR_NOT_ISSUER;
}

error_code
t104_check_desk(const struct t104_keys *keys)
{
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	return t104_handles_cash(keys->till) ? T104_OK : T104_ERR_NOT_DESK;
}

static error_code
check_desk(const struct t104_keys *issuer, uint64_t desk)
{
	const error_code error = t104_check_issuer(issuer);

	if (error != T104_OK)
		return error;
	return desk >= 1 && desk <= issuer->terms.desks ? T104_OK : T104_ERR_DESK;
}

static error_code
check_till(const struct t104_keys *issuer, uint64_t till)
{
	const error_code error = t104_check_issuer(issuer);

	if (error != T104_OK)
		return error;
	return till >= 1 && till <= issuer->terms.tills ? T104_OK : T104_ERR_TILL;
}

static struct secret *
till_key(const struct t104_keys *issuer, uint8_t till)
{
	return tag_derive(issuer->key, LABEL_TILL_KEY, cursor_over(&till, 1), SHA256_LEN);
}

static error_code
derive_keys(const struct t104_keys *issuer, struct t104_keys *keys)
{
	if (t104_keys_revoked(issuer, keys->till))
		return T104_ERR_REVOKED;
	memcpy(keys->issuer, issuer->issuer, sizeof(keys->issuer));
	keys->key = till_key(issuer, keys->till);
	return keys->key != NULL ? T104_OK : T104_ERR_MEMORY;
}

error_code
t104_keys_for_till(const struct t104_keys *issuer, uint64_t till, struct t104_keys *keys)
{
	const error_code error = check_till(issuer, till);

	*keys = (struct t104_keys){ .till = (uint8_t)till };
	return error != T104_OK ? error : derive_keys(issuer, keys);
}

error_code
t104_keys_for_desk(const struct t104_keys *issuer, uint64_t desk, struct t104_keys *keys)
{
	const error_code error = check_desk(issuer, desk);

	*keys = (struct t104_keys){ .till = t104_desk_number((unsigned int)desk) };
	if (error != T104_OK)
		return error;
	keys->terms = (struct t104_terms){ issuer->terms.tills, issuer->terms.desks };
	memcpy(keys->revoked, issuer->revoked, sizeof(keys->revoked));
	return derive_keys(issuer, keys);
}

void
t104_keys_clear(struct t104_keys *keys)
{
	secret_free(&keys->key);
}

/* The desks take their bits from the far end, so that more tills can be sealed in later cards. */
static unsigned int
bit_of(uint8_t till)
{
	return (t104_desk_of(till) != 0 ? T104_DESK_BASE - t104_desk_of(till) : till) %
	    T104_DESK_BASE;
}

void
keys_mark_revoked(struct t104_keys *keys, uint8_t till, uint32_t seconds)
{
	const unsigned int bit = bit_of(till);

	keys->revoked[bit / 8] |= (uint8_t)(0x80U >> bit % 8);
	keys->revoked_at[bit] = seconds;
}

static error_code
revoke_since(struct t104_keys *issuer, uint8_t till, uint32_t since)
{
	const uint32_t known = t104_keys_revoked_at(issuer, till);

	if (!t104_keys_revoked(issuer, till) || (since != 0 && (known == 0 || since < known)))
		keys_mark_revoked(issuer, till, since != 0 ? since : (uint32_t)time(NULL));
	return T104_OK;
}

error_code
t104_keys_revoke(struct t104_keys *issuer, uint64_t till, uint32_t since)
{
	const error_code error = check_till(issuer, till);

	return error != T104_OK ? error : revoke_since(issuer, (uint8_t)till, since);
}

error_code
t104_keys_revoke_desk(struct t104_keys *issuer, uint64_t desk, uint32_t since)
{
	const error_code error = check_desk(issuer, desk);

	return error != T104_OK ? error :
				  revoke_since(issuer, t104_desk_number((unsigned int)desk), since);
}

bool
t104_keys_revoked(const struct t104_keys *keys, uint8_t till)
{
	const unsigned int bit = bit_of(till);
	/* A bit means a till or a desk, and the terms say which. */
	const bool known = t104_desk_of(till) != 0 ? t104_desk_of(till) <= keys->terms.desks :
						     till <= keys->terms.tills;

	return known && (keys->revoked[bit / 8] & 0x80U >> bit % 8) != 0;
}

uint32_t
t104_keys_revoked_at(const struct t104_keys *issuer, uint8_t till)
{
	return t104_keys_revoked(issuer, till) ? issuer->revoked_at[bit_of(till)] : 0;
}

bool
keys_checksum(const struct t104_keys *keys, uint8_t sum[T104_ISSUER_ID_LEN])
{
	uint8_t buffer[1 + T104_ISSUER_ID_LEN];
	struct writer data = writer_over(buffer, sizeof(buffer));

	writer_u8(&data, keys->till);
	writer_bytes(&data, keys->issuer, sizeof(keys->issuer));
	return derive_public(keys->key, LABEL_CHECKSUM, cursor_over(buffer, data.len), sum);
}

static struct secret *
for_card(const struct secret *key, enum label label, const char *serial)
{
	uint8_t bytes[T104_SERIAL_LEN / 2];

	if (!text_to_exact_bytes(text_of(serial), bytes, sizeof(bytes)))
		return NULL;
	return tag_derive(key, label, cursor_over(bytes, sizeof(bytes)), T104_CARD_KEY_LEN);
}

struct secret *
keys_card_key(const struct t104_keys *keys, uint8_t till, const char *serial)
{
	struct secret *derived;
	struct secret *key;

	if (keys->till != T104_ISSUER_TILL)
		return for_card(keys->key, LABEL_CARD_KEY, serial);
	derived = till_key(keys, till);
	key = for_card(derived, LABEL_CARD_KEY, serial);
	secret_free(&derived);
	return key;
}

struct secret *
t104_keys_station_key(const struct t104_keys *keys, uint8_t till)
{
	struct secret *derived = keys->till == T104_ISSUER_TILL ? till_key(keys, till) : NULL;
	struct secret *const key = tag_derive(keys->till == T104_ISSUER_TILL ? derived : keys->key,
	    LABEL_STATION_KEY, text_of(""), SHA256_LEN);

	secret_free(&derived);
	return key;
}

struct secret *
t104_keys_audit_key(const struct t104_keys *issuer, const char *serial)
{
	return for_card(issuer->key, LABEL_AUDIT_KEY, serial);
}

error_code
t104_check_digits(const struct t104_keys *keys, struct cursor digits)
{
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	digits = text_trim(digits);
	if (!text_is_digits(digits) ||
	    digits.left > (keys->till == T104_ISSUER_TILL ? ISSUER_DIGITS_MAX : TILL_DIGITS_MAX))
		return T104_ERR_DIGITS;
	return T104_OK;
}
