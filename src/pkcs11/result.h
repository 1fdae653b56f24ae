/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The errors of every layer as Cryptoki's return values. */
#ifndef PKCS11_RESULT_H
#define PKCS11_RESULT_H

#include "money/error.h"
#include "pkcs11/t104-pkcs11.h"

#include <p11-kit/pkcs11.h>

CK_RV rv_from(error_code error);

#endif
