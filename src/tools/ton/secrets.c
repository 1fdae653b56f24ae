/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/ton/secrets.h"

#include "common/fields.h"
#include "common/text.h"

enum field { SERIAL, PASSWORD, SECRET, IV, FIELD_COUNT };

static const char *const names[FIELD_COUNT] = { "serial", "password", "secret", "iv" };

/* Two separate encryptions from the same IV, under the first half of the password's hash. */
static bool
derive(struct ton_secrets *s)
{
	uint8_t key[SHA256_LEN];
	const bool ok = crypto_sha256(s->password, TON_PASSWORD_LEN, key) &&
	    crypto_aes_cbc(CRYPTO_ENCRYPT, key, AES_BLOCK_LEN, s->iv, s->password, TON_PASSWORD_LEN,
		s->encrypted_password) &&
	    crypto_aes_cbc(CRYPTO_ENCRYPT, key, AES_BLOCK_LEN, s->iv, s->secret, TON_SECRET_LEN,
		s->encrypted_secret) &&
	    crypto_sha256(s->encrypted_password, TON_PASSWORD_LEN, s->password_hash) &&
	    crypto_sha256(s->encrypted_secret, TON_SECRET_LEN, s->secret_hash);

	crypto_wipe(key, sizeof(key));
	return ok;
}

static bool
take_hex(const struct cursor values[FIELD_COUNT], enum field field, uint8_t *out, size_t len,
    struct writer *why)
{
	if (text_to_exact_bytes(values[field], out, len))
		return true;
	writer_printf(why, "it needs a line %s= with %zu hex digits", names[field], 2 * len);
	return false;
}

bool
ton_secrets_parse(struct cursor text, struct ton_secrets *secrets, struct writer *why)
{
	struct cursor values[FIELD_COUNT];

	*secrets = (struct ton_secrets){ 0 };
	if (!fields_parse(text, names, values, FIELD_COUNT, why))
		return false;
	if (values[SERIAL].left != TON_SERIAL_LEN || !text_is_digits(values[SERIAL])) {
		writer_printf(why, "it needs a line serial= with %d digits", TON_SERIAL_LEN);
		return false;
	}
	cursor_copy(&values[SERIAL], secrets->serial, TON_SERIAL_LEN);
	if (!take_hex(values, PASSWORD, secrets->password, TON_PASSWORD_LEN, why) ||
	    !take_hex(values, SECRET, secrets->secret, TON_SECRET_LEN, why) ||
	    !take_hex(values, IV, secrets->iv, AES_BLOCK_LEN, why))
		return false;
	if (!derive(secrets))
		writer_printf(why, "OpenSSL cannot encrypt it");
	return why->len == 0;
}

bool
ton_secrets_generate(struct ton_secrets *secrets)
{
	*secrets = (struct ton_secrets){ 0 };
	return crypto_random_digits((uint8_t *)secrets->serial, TON_SERIAL_LEN) &&
	    crypto_random(secrets->password, TON_PASSWORD_LEN) &&
	    crypto_random(secrets->secret, TON_SECRET_LEN) &&
	    crypto_random(secrets->iv, AES_BLOCK_LEN) && derive(secrets);
}

void
ton_secrets_format(struct writer *out, const struct ton_secrets *secrets)
{
	writer_printf(out, "serial=%s\npassword=", secrets->serial);
	writer_hex(out, secrets->password, TON_PASSWORD_LEN);
	writer_printf(out, "\nsecret=");
	writer_hex(out, secrets->secret, TON_SECRET_LEN);
	writer_printf(out, "\niv=");
	writer_hex(out, secrets->iv, AES_BLOCK_LEN);
	writer_printf(out, "\n");
}
