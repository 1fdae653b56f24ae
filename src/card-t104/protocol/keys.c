/* The issuer's master key, and the keys that come of it. See docs/purse-protocol.md. */
#include "card-t104/protocol/keys.h"

#include "card-t104/protocol/purse.h"
#include "card-t104/protocol/tag.h"
#include "common/crypto.h"
#include "common/text.h"

#include <string.h>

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

enum t104_error
t104_keys_generate(const struct t104_terms *terms, struct t104_keys *keys)
{
	*keys = (struct t104_keys){ .key = secret_new(SHA256_LEN), .terms = *terms };
	if (keys->key == NULL || !crypto_random(keys->key->data, keys->key->len))
		return T104_ERR_MEMORY;
	if (!derive_public(keys->key, LABEL_ISSUER, cursor_over(NULL, 0), keys->issuer))
		return T104_ERR_MEMORY;
	return T104_OK;
}

enum t104_error
t104_check_issuer(const struct t104_keys *keys)
{
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	return keys->till == T104_ISSUER_TILL ? T104_OK : T104_ERR_NOT_ISSUER;
}

static enum t104_error
check_till(const struct t104_keys *issuer, uint64_t till)
{
	const enum t104_error error = t104_check_issuer(issuer);

	if (error != T104_OK)
		return error;
	return till >= 1 && till <= issuer->terms.tills ? T104_OK : T104_ERR_TILL;
}

static struct secret *
till_key(const struct t104_keys *issuer, uint8_t till)
{
	return tag_derive(issuer->key, LABEL_TILL_KEY, cursor_over(&till, 1), SHA256_LEN);
}

enum t104_error
t104_keys_for_till(const struct t104_keys *issuer, uint64_t till, struct t104_keys *keys)
{
	const enum t104_error error = check_till(issuer, till);

	*keys = (struct t104_keys){ .till = (uint8_t)till };
	if (error != T104_OK)
		return error;
	if (t104_keys_revoked(issuer, keys->till))
		return T104_ERR_REVOKED;
	memcpy(keys->issuer, issuer->issuer, sizeof(keys->issuer));
	keys->key = till_key(issuer, keys->till);
	return keys->key != NULL ? T104_OK : T104_ERR_MEMORY;
}

void
t104_keys_clear(struct t104_keys *keys)
{
	secret_free(&keys->key);
}

static uint8_t
bit_of(uint64_t till)
{
	return (uint8_t)(0x80U >> till % 8);
}

enum t104_error
t104_keys_revoke(struct t104_keys *issuer, uint64_t till)
{
	const enum t104_error error = check_till(issuer, till);

	if (error == T104_OK)
		issuer->revoked[till / 8] |= bit_of(till);
	return error;
}

bool
t104_keys_revoked(const struct t104_keys *issuer, uint8_t till)
{
	return till <= T104_TILLS_MAX && (issuer->revoked[till / 8] & bit_of(till)) != 0;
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
t104_keys_audit_key(const struct t104_keys *issuer, const char *serial)
{
	return for_card(issuer->key, LABEL_AUDIT_KEY, serial);
}

enum t104_error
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
