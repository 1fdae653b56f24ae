/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Opening, closing and describing sessions. */
#include "pkcs11/api/enter.h"

/* A new session may be a new customer's, so it gets the card that is there. */
static CK_RV
hold_present_card(struct slot *slot)
{
	const bool used_wallet = slot->token.let_go && slot->token.wallet.type != NULL;
	const CK_RV rv = token_hold(&slot->token);

	if (rv != CKR_OK || !used_wallet || token_confirm(&slot->token) != T104_ERR_REMOVED)
		return rv;
	return slots_find_token(slot);
}

static CK_RV
open_session(struct slot *slot, CK_FLAGS flags, CK_SESSION_HANDLE *handle)
{
	CK_RV rv = handle == NULL ? CKR_ARGUMENTS_BAD : slots_find_token(slot);

	if (rv != CKR_OK)
		return rv;
	if ((flags & CKF_SERIAL_SESSION) == 0)
		return CKR_SESSION_PARALLEL_NOT_SUPPORTED;
	if ((flags & CKF_RW_SESSION) == 0 && token_logged_in_as(&slot->token, CKU_SO))
		return CKR_SESSION_READ_WRITE_SO_EXISTS;
	if ((rv = hold_present_card(slot)) != CKR_OK)
		return rv;
	return session_open(&slot->sessions, slot->connection.index, &slot->token, flags, handle);
}

CK_RV
C_OpenSession(
    CK_SLOT_ID id, CK_FLAGS flags, void *application, CK_NOTIFY notify, CK_SESSION_HANDLE *handle)
{
	const CK_RV rv = enter_slot(id);

	(void)application;
	(void)notify;
	return rv != CKR_OK ? rv : leave_slot(open_session(entered_slot(), flags, handle));
}

CK_RV
C_CloseSession(CK_SESSION_HANDLE handle)
{
	struct session *session;
	CK_RV card_rv;
	const CK_RV rv = enter_any_session(handle, &session, &card_rv);

	if (rv != CKR_OK)
		return rv;
	slot_close_session(entered_slot(), session);
	return leave_slot(CKR_OK);
}

CK_RV
C_CloseAllSessions(CK_SLOT_ID id)
{
	const CK_RV rv = enter_slot(id);

	if (rv != CKR_OK)
		return rv;
	slot_close_sessions(entered_slot());
	return leave_slot(CKR_OK);
}

static CK_STATE
state_of(const struct session *session)
{
	const bool writable = (session->flags & CKF_RW_SESSION) != 0;

	if (token_logged_in_as(session->token, CKU_SO))
		return CKS_RW_SO_FUNCTIONS;
	if (token_logged_in_as(session->token, CKU_USER))
		return writable ? CKS_RW_USER_FUNCTIONS : CKS_RO_USER_FUNCTIONS;
	return writable ? CKS_RW_PUBLIC_SESSION : CKS_RO_PUBLIC_SESSION;
}

CK_RV
C_GetSessionInfo(CK_SESSION_HANDLE handle, CK_SESSION_INFO *info)
{
	struct session *session;
	const CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (info == NULL)
		return leave_slot(CKR_ARGUMENTS_BAD);
	*info = (CK_SESSION_INFO){ session_slot_of(handle), state_of(session), session->flags, 0 };
	return leave_slot(CKR_OK);
}
