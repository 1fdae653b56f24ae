/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/kdf.h"

#include <openssl/core_names.h>
#include <openssl/kdf.h>
#include <openssl/params.h>

bool
kdf_stretch(struct cursor secret, struct cursor salt, uint32_t rounds, uint8_t out[SHA256_LEN])
{
	char digest[] = "SHA256";
	/* OpenSSL only reads the two strings, but its parameters cannot say so. */
	const union {
		const uint8_t *in;
		void *out;
	} secret_bytes = { secret.next }, salt_bytes = { salt.next };
	const OSSL_PARAM parameters[] = {
		OSSL_PARAM_octet_string(OSSL_KDF_PARAM_PASSWORD, secret_bytes.out, secret.left),
		OSSL_PARAM_octet_string(OSSL_KDF_PARAM_SALT, salt_bytes.out, salt.left),
		OSSL_PARAM_uint32(OSSL_KDF_PARAM_ITER, &rounds),
		OSSL_PARAM_utf8_string(OSSL_KDF_PARAM_DIGEST, digest, sizeof(digest) - 1),
		OSSL_PARAM_END,
	};
	EVP_KDF_CTX *context;
	EVP_KDF *kdf;
	bool ok;

	if (crypto_library() == NULL)
		return false;
	kdf = EVP_KDF_fetch(crypto_library(), OSSL_KDF_NAME_PBKDF2, NULL);
	context = EVP_KDF_CTX_new(kdf);
	ok = context != NULL && EVP_KDF_derive(context, out, SHA256_LEN, parameters) == 1;
	EVP_KDF_CTX_free(context);
	EVP_KDF_free(kdf);
	return ok;
}
