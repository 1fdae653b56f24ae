/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A TON card's secrets file, and what the card is given and shows of it. */
#ifndef TON_SECRETS_H
#define TON_SECRETS_H

#include "common/crypto.h"
#include "common/cursor.h"

enum { TON_SERIAL_LEN = 24, TON_PASSWORD_LEN = 128, TON_SECRET_LEN = 32 };

/* Plain data, so that a caller can keep it inside a secret. */
struct ton_secrets {
	char serial[TON_SERIAL_LEN + 1];
	uint8_t password[TON_PASSWORD_LEN];
	uint8_t secret[TON_SECRET_LEN];
	uint8_t iv[AES_BLOCK_LEN];
	/* Worked out from the above. */
	uint8_t encrypted_password[TON_PASSWORD_LEN];
	uint8_t encrypted_secret[TON_SECRET_LEN];
	uint8_t password_hash[SHA256_LEN];
	uint8_t secret_hash[SHA256_LEN];
};

bool ton_secrets_parse(struct cursor text, struct ton_secrets *secrets, struct writer *why);
bool ton_secrets_generate(struct ton_secrets *secrets);
void ton_secrets_format(struct writer *out, const struct ton_secrets *secrets);

#endif
