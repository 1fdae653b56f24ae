/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/object.h"

#include "pkcs11/result.h"

CK_RV
object_check(struct token *token, CK_OBJECT_HANDLE handle)
{
	CK_RV rv;

	if (handle < OBJECT_PUBLIC_KEY || handle >= OBJECT_END)
		return CKR_OBJECT_HANDLE_INVALID;
	if (handle < OBJECT_CONTAINER || handle > OBJECT_RECEIPT)
		return CKR_OK;
	if (handle < OBJECT_BALANCE)
		return token_check_container(token, handle - OBJECT_CONTAINER);
	if ((rv = rv_from(token_open_wallet(token))) == CKR_OK)
		rv = rv_from(wallet_find(&token->wallet));
	if (rv == CKR_T104_NO_WALLET)
		return CKR_OBJECT_HANDLE_INVALID;
	/* A bad key file fails the reading of a value, and no search for other objects. */
	if (rv == CKR_T104_NO_KEYS)
		return CKR_OK;
	if (rv == CKR_OK && handle == OBJECT_RECEIPT && token->wallet.keys == NULL)
		return CKR_OBJECT_HANDLE_INVALID;
	return rv;
}
