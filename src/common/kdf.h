/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A digest that is slow on purpose, for values that are easy to guess. */
#ifndef COMMON_KDF_H
#define COMMON_KDF_H

#include "common/crypto.h"
#include "common/cursor.h"

/* Stretches a secret by PBKDF2 with HMAC-SHA256. */
bool kdf_stretch(
    struct cursor secret, struct cursor salt, uint32_t rounds, uint8_t out[SHA256_LEN]);

#endif
