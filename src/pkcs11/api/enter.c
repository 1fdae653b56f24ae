/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/api/enter.h"

static _Thread_local struct slot *entered;

CK_RV
enter_slot(CK_SLOT_ID id)
{
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if ((rv = slots_find(id, &entered)) != CKR_OK)
		return module_leave(rv);
	module_unlock();
	(void)connection_lock(&entered->connection, WAIT_FOREVER);
	return CKR_OK;
}

CK_RV
enter_any_session(CK_SESSION_HANDLE handle, struct session **session, CK_RV *card_rv)
{
	const CK_RV rv = enter_slot(session_slot_of(handle));

	if (rv != CKR_OK)
		return rv == CKR_SLOT_ID_INVALID ? CKR_SESSION_HANDLE_INVALID : rv;
	*card_rv = slots_find_session(entered, handle, session);
	return *session != NULL ? CKR_OK : leave_slot(*card_rv);
}

CK_RV
enter_session(CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV card_rv;
	const CK_RV rv = enter_any_session(handle, session, &card_rv);

	return rv != CKR_OK || card_rv == CKR_OK ? rv : leave_slot(card_rv);
}

CK_RV
enter_to_act(CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV card_rv;
	const CK_RV rv = enter_any_session(handle, session, &card_rv);

	if (rv != CKR_OK)
		return rv;
	if (card_rv != CKR_OK)
		return leave_slot(session_refuse_without_card(*session, card_rv));
	session_forget_values(*session);
	return CKR_OK;
}

struct slot *
entered_slot(void)
{
	return entered;
}

CK_RV
leave_slot(CK_RV rv)
{
	slot_unlock(entered);
	slot_disown(entered);
	entered = NULL;
	return module_leave(rv);
}
