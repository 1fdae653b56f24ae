/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A secp256k1 public key in the forms that other software reads: DER and PEM. */
#ifndef COMMON_PUBLIC_KEY_H
#define COMMON_PUBLIC_KEY_H

#include "common/cursor.h"
#include "common/ec.h"

enum { K1_DER_LEN = 88, K1_PEM_MAX = 256 };

/* These write a SubjectPublicKeyInfo. */
void public_key_der(struct writer *out, const uint8_t point[K1_POINT_LEN]);
void public_key_pem(struct writer *out, const uint8_t point[K1_POINT_LEN]);
/* Reads a PEM file, and gives 0 or an errno value: EBADMSG if it holds no such key. */
int public_key_read(const char *path, uint8_t point[K1_POINT_LEN]);

#endif
