/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The objects that a token can have. */
#ifndef PKCS11_OBJECT_H
#define PKCS11_OBJECT_H

#include "pkcs11/token.h"

/* These are the handles too. */
enum object {
	OBJECT_PUBLIC_KEY = 1,
	OBJECT_PRIVATE_KEY,
	OBJECT_CARD_INFO,
	OBJECT_TIMEOUT,
	OBJECT_PIN_TRIES,
	OBJECT_CONTAINER,
	OBJECT_BALANCE = OBJECT_CONTAINER + T104_CONTAINERS,
	OBJECT_PAYMENT,
	OBJECT_LOADED,
	OBJECT_LOG,
	OBJECT_RECEIPT,
	OBJECT_LAST_RESULT,
	OBJECT_CARD_STATUS,
	OBJECT_END
};

/* True for the objects that a card has only with a wallet. */
static inline bool
object_is_wallets(CK_OBJECT_HANDLE handle)
{
	return handle >= OBJECT_BALANCE && handle <= OBJECT_RECEIPT;
}

/* Checks that this token has the object, which may take a question to the card. */
CK_RV object_check(struct token *token, CK_OBJECT_HANDLE handle);

#endif
