/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The values of the data objects: text, read from the card when asked for. */
#ifndef PKCS11_VALUE_H
#define PKCS11_VALUE_H

#include "pkcs11/last-result.h"
#include "pkcs11/object.h"

/* Reads an object's value from the card. The caller releases it with value_free. */
CK_RV value_read(struct token *token, enum object object, struct writer *out);
/* The same for last-result, which needs no card. */
CK_RV value_copy_result(const struct last_result *result, struct writer *out);
void value_free(struct writer *value);

#endif
