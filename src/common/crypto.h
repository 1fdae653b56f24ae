/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Thin helpers over OpenSSL's EVP interface, in a library context of our own. */
#ifndef COMMON_CRYPTO_H
#define COMMON_CRYPTO_H

#include <openssl/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SHA256_LEN = 32, AES_BLOCK_LEN = 16, DES_BLOCK_LEN = 8, DES_KEY_LEN = 16 };

enum crypto_direction { CRYPTO_DECRYPT, CRYPTO_ENCRYPT };

/* Gives our library context, which the application's providers do not reach. It may be NULL. */
OSSL_LIB_CTX *crypto_library(void);

bool crypto_random(uint8_t *out, size_t len);
/* Draws ASCII digits. The first is never 0, which a spreadsheet would drop. */
bool crypto_random_digits(uint8_t *out, size_t len);
bool crypto_sha256(const uint8_t *data, size_t len, uint8_t out[SHA256_LEN]);
bool crypto_hmac_sha256(
    const uint8_t *key, size_t key_len, const uint8_t *data, size_t len, uint8_t out[SHA256_LEN]);
/* Makes a context for many HMACs in a row, to set up only once. NULL without memory. */
EVP_MAC_CTX *crypto_hmac_new(void);
bool crypto_hmac_sha256_in(EVP_MAC_CTX *hmac, const uint8_t *key, size_t key_len,
    const uint8_t *data, size_t len, uint8_t out[SHA256_LEN]);
/* Frees the context, and wipes its last key. */
void crypto_hmac_free(EVP_MAC_CTX *hmac);
bool crypto_aes_cmac(const uint8_t *key, size_t key_len, const uint8_t *data, size_t len,
    uint8_t out[AES_BLOCK_LEN]);
/* Encrypts or decrypts whole blocks. in and out may be the same buffer. */
bool crypto_aes_cbc(enum crypto_direction direction, const uint8_t *key, size_t key_len,
    const uint8_t iv[AES_BLOCK_LEN], const uint8_t *in, size_t len, uint8_t *out);
/* The same for two-key 3DES. */
bool crypto_3des_cbc(enum crypto_direction direction, const uint8_t key[DES_KEY_LEN],
    const uint8_t iv[DES_BLOCK_LEN], const uint8_t *in, size_t len, uint8_t *out);
/* Compares in constant time. */
bool crypto_equal(const uint8_t *a, const uint8_t *b, size_t len);
/* Wipes a scratch copy of a secret, in a way that the compiler cannot drop. */
void crypto_wipe(void *data, size_t len);

#endif
