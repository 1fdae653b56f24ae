/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card's public key in the forms that other software reads. */
#include "card-t104/protocol/types.h"

#include <openssl/evp.h>

enum { PEM_LINE_BYTES = 48, PEM_LINE_CHARS = 64 };

void
t104_key_der(struct writer *out, const struct t104_identity *identity)
{
	/* SEQUENCE { SEQUENCE { id-ecPublicKey, secp256k1 }, BIT STRING } up to the point. */
	static const uint8_t prefix[] = { 0x30, 0x56, 0x30, 0x10, 0x06, 0x07, 0x2A, 0x86, 0x48,
		0xCE, 0x3D, 0x02, 0x01, 0x06, 0x05, 0x2B, 0x81, 0x04, 0x00, 0x0A, 0x03, 0x42,
		0x00 };

	writer_bytes(out, prefix, sizeof(prefix));
	writer_bytes(out, identity->key, T104_KEY_LEN);
}

void
t104_key_pem(struct writer *out, const struct t104_identity *identity)
{
	uint8_t buffer[T104_KEY_DER_LEN];
	struct writer der = writer_over(buffer, sizeof(buffer));
	struct cursor rest = cursor_over(buffer, sizeof(buffer));

	t104_key_der(&der, identity);
	writer_printf(out, "-----BEGIN PUBLIC KEY-----\n");
	while (rest.left > 0) {
		const struct cursor bytes =
		    cursor_take(&rest, rest.left < PEM_LINE_BYTES ? rest.left : PEM_LINE_BYTES);
		uint8_t line[PEM_LINE_CHARS + 1];

		(void)EVP_EncodeBlock(line, bytes.next, (int)bytes.left);
		writer_printf(out, "%s\n", (const char *)line);
	}
	writer_printf(out, "-----END PUBLIC KEY-----\n");
}
