/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The few PKCS#11 steps that the C test programs share. They link the module in. */
#ifndef TESTS_CLIENT_H
#define TESTS_CLIENT_H

#include "common/text.h"
#include "pkcs11/object.h"
#include "pkcs11/t104-pkcs11.h"

/* Ends the program if the condition does not hold. */
#define REQUIRE(condition) require(condition, #condition, __LINE__)

void require(bool holds, const char *condition, int line);
CK_RV client_open(CK_SLOT_ID slot, CK_SESSION_HANDLE *session);
CK_RV client_login(CK_SESSION_HANDLE session, const char *pin);
CK_RV client_act(CK_SESSION_HANDLE session, CK_MECHANISM_TYPE type, struct cursor input);
/* A length query, then the fetch. */
CK_RV client_read(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object);

#endif
