/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The attributes that PKCS#11 2.40 requires of data objects and EC keys. */
#ifndef PKCS11_ATTRIBUTE_H
#define PKCS11_ATTRIBUTE_H

#include "pkcs11/object.h"

enum { ATTRIBUTE_MAX = 256 };

/* Reads an attribute without asking the card. A data object's CKA_VALUE is for value_read. */
CK_RV attribute_read(
    const struct token *token, enum object object, CK_ATTRIBUTE_TYPE type, struct writer *out);

#endif
