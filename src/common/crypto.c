/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/crypto.h"

#include <limits.h>
#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <pthread.h>

/*
 * Never freed: OpenSSL reads it whenever a thread that used it ends, and the application may end
 * OpenSSL itself before any handler of ours could run.
 */
static OSSL_LIB_CTX *library;

static void
create_library(void)
{
	/* OpenSSL registers its exit handler here, so any that we register later runs before it. */
	if (OPENSSL_init_crypto(OPENSSL_INIT_ADD_ALL_DIGESTS, NULL) == 1)
		library = OSSL_LIB_CTX_new();
}

OSSL_LIB_CTX *
crypto_library(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	return pthread_once(&once, create_library) == 0 ? library : NULL;
}

bool
crypto_random(uint8_t *out, size_t len)
{
	return crypto_library() != NULL && RAND_priv_bytes_ex(library, out, len, 0) == 1;
}

bool
crypto_random_digits(uint8_t *out, size_t len)
{
	for (size_t i = 0; i < len;) {
		if (!crypto_random(&out[i], 1))
			return false;
		/* The bytes from 250 up would favour the low digits. */
		if (out[i] < 250 && (i > 0 || out[i] % 10 != 0)) {
			out[i] = (uint8_t)('0' + out[i] % 10);
			i++;
		}
	}
	return true;
}

bool
crypto_sha256(const uint8_t *data, size_t len, uint8_t out[SHA256_LEN])
{
	return crypto_library() != NULL &&
	    EVP_Q_digest(library, "SHA256", NULL, data, len, out, NULL) == 1;
}

bool
crypto_hmac_sha256(
    const uint8_t *key, size_t key_len, const uint8_t *data, size_t len, uint8_t out[SHA256_LEN])
{
	return crypto_library() != NULL &&
	    EVP_Q_mac(library, "HMAC", NULL, "SHA256", NULL, key, key_len, data, len, out,
		SHA256_LEN, NULL) != NULL;
}

EVP_MAC_CTX *
crypto_hmac_new(void)
{
	char digest[] = "SHA256";
	const OSSL_PARAM settings[] = {
		OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, 0),
		OSSL_PARAM_construct_end(),
	};
	EVP_MAC *const mac = crypto_library() != NULL ? EVP_MAC_fetch(library, "HMAC", NULL) : NULL;
	EVP_MAC_CTX *const hmac = mac != NULL ? EVP_MAC_CTX_new(mac) : NULL;

	EVP_MAC_free(mac);
	if (hmac != NULL && EVP_MAC_CTX_set_params(hmac, settings) == 1)
		return hmac;
	EVP_MAC_CTX_free(hmac);
	return NULL;
}

bool
crypto_hmac_sha256_in(EVP_MAC_CTX *hmac, const uint8_t *key, size_t key_len, const uint8_t *data,
    size_t len, uint8_t out[SHA256_LEN])
{
	size_t written = 0;

	return EVP_MAC_init(hmac, key, key_len, NULL) == 1 &&
	    EVP_MAC_update(hmac, data, len) == 1 &&
	    EVP_MAC_final(hmac, out, &written, SHA256_LEN) == 1;
}

void
crypto_hmac_free(EVP_MAC_CTX *hmac)
{
	EVP_MAC_CTX_free(hmac);
}

/* OpenSSL refuses the empty name, and with it a key of any other length. */
static const char *
aes_cbc_name(size_t key_len)
{
	switch (key_len) {
	case 16:
		return "AES-128-CBC";
	case 24:
		return "AES-192-CBC";
	case 32:
		return "AES-256-CBC";
	default:
		return "";
	}
}

bool
crypto_aes_cmac(
    const uint8_t *key, size_t key_len, const uint8_t *data, size_t len, uint8_t out[AES_BLOCK_LEN])
{
	return crypto_library() != NULL &&
	    EVP_Q_mac(library, "CMAC", NULL, aes_cbc_name(key_len), NULL, key, key_len, data, len,
		out, AES_BLOCK_LEN, NULL) != NULL;
}

static bool
run_cbc(const char *name, enum crypto_direction direction, const uint8_t *key, const uint8_t *iv,
    const uint8_t *in, size_t len, uint8_t *out)
{
	EVP_CIPHER_CTX *context;
	EVP_CIPHER *cipher;
	int written = 0;
	bool ok;

	if (crypto_library() == NULL || len > INT_MAX)
		return false;
	cipher = EVP_CIPHER_fetch(library, name, NULL);
	context = EVP_CIPHER_CTX_new();
	ok = cipher != NULL && context != NULL &&
	    EVP_CipherInit_ex2(context, cipher, key, iv, direction == CRYPTO_ENCRYPT, NULL) == 1 &&
	    EVP_CIPHER_CTX_set_padding(context, 0) == 1 &&
	    EVP_CipherUpdate(context, out, &written, in, (int)len) == 1 && (size_t)written == len;
	EVP_CIPHER_CTX_free(context);
	EVP_CIPHER_free(cipher);
	return ok;
}

bool
crypto_aes_cbc(enum crypto_direction direction, const uint8_t *key, size_t key_len,
    const uint8_t iv[AES_BLOCK_LEN], const uint8_t *in, size_t len, uint8_t *out)
{
	return len % AES_BLOCK_LEN == 0 &&
	    run_cbc(aes_cbc_name(key_len), direction, key, iv, in, len, out);
}

bool
crypto_3des_cbc(enum crypto_direction direction, const uint8_t key[DES_KEY_LEN],
    const uint8_t iv[DES_BLOCK_LEN], const uint8_t *in, size_t len, uint8_t *out)
{
	return len % DES_BLOCK_LEN == 0 && run_cbc("DES-EDE-CBC", direction, key, iv, in, len, out);
}

bool
crypto_equal(const uint8_t *a, const uint8_t *b, size_t len)
{
	return CRYPTO_memcmp(a, b, len) == 0;
}

void
crypto_wipe(void *data, size_t len)
{
	OPENSSL_cleanse(data, len);
}
