/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Elliptic-curve keys through EVP. The caller frees a key with EVP_PKEY_free. */
#ifndef COMMON_EC_H
#define COMMON_EC_H

#include "common/secret.h"

#include <openssl/evp.h>

#define K1_CURVE "secp256k1"

enum { K1_SCALAR_LEN = 32, K1_POINT_LEN = 65, EC_UNCOMPRESSED = 0x04 };

EVP_PKEY *ec_generate(const char *curve);
/* Makes a public key. NULL unless the point is uncompressed and lies on the curve. */
EVP_PKEY *ec_from_point(const char *curve, const uint8_t *point, size_t len);

EVP_PKEY *k1_from_pair(const uint8_t scalar[K1_SCALAR_LEN], const uint8_t point[K1_POINT_LEN]);
/* True if the point is uncompressed, in range and on the curve. */
bool k1_is_point(const uint8_t point[K1_POINT_LEN]);
bool k1_point(const EVP_PKEY *key, uint8_t point[K1_POINT_LEN]);
bool k1_scalar(const EVP_PKEY *key, uint8_t scalar[K1_SCALAR_LEN]);
/* Gives the X coordinate of the ECDH result, leading zeros kept. NULL for a point off the curve. */
struct secret *k1_agree(EVP_PKEY *own, const uint8_t peer[K1_POINT_LEN]);

#endif
