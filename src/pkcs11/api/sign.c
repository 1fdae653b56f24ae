/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Actions travel as single-part signatures. When C_Sign fails, pkcs11-tool silently tries again in
 * parts and prints only that error. So parts never act, and they repeat the failure.
 *
 * A session may have gone with its card after an unknown outcome. It gets through that second try
 * too, so that the doubt is not lost. Only the parts tell of it: a new C_Sign is another sale.
 */
#include "pkcs11/action.h"
#include "pkcs11/api/enter.h"
#include "pkcs11/output.h"

#include <string.h>

static bool
is_in_doubt(CK_SESSION_HANDLE handle)
{
	return handle != CK_INVALID_HANDLE && handle == entered_slot()->in_doubt;
}

static CK_RV
start(struct session *session, const CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key)
{
	const struct action *action;

	if (mechanism == NULL)
		return CKR_ARGUMENTS_BAD;
	if (session->signing.action != NULL)
		return CKR_OPERATION_ACTIVE;
	if ((action = action_find(mechanism->mechanism)) == NULL)
		return CKR_MECHANISM_INVALID;
	if (mechanism->ulParameterLen != 0)
		return CKR_MECHANISM_PARAM_INVALID;
	if (key != OBJECT_PRIVATE_KEY)
		return key == OBJECT_PUBLIC_KEY ? CKR_KEY_FUNCTION_NOT_PERMITTED :
						  CKR_KEY_HANDLE_INVALID;
	session->signing.action = action;
	return CKR_OK;
}

CK_RV
C_SignInit(CK_SESSION_HANDLE handle, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key)
{
	struct session *session;
	CK_RV rv = enter_slot_of(handle);

	if (rv != CKR_OK)
		return rv;
	if ((rv = slots_find_session(entered_slot(), handle, &session)) != CKR_OK)
		return leave_slot(is_in_doubt(handle) ? CKR_OK : rv);
	return leave_slot(start(session, mechanism, key));
}

/* Whatever the result, the operation is over. */
static CK_RV
finish(struct session *session, CK_RV rv)
{
	session->signing = (struct signing){ .failure = rv };
	return rv;
}

static CK_RV
sign(struct session *session, const CK_BYTE *data, CK_ULONG len, CK_BYTE *signature, CK_ULONG *room)
{
	const struct action *const action = session->signing.action;
	char text[T104_ACTION_OUTPUT_MAX];
	struct writer out = writer_over(text, sizeof(text));
	CK_RV rv;

	if (action == NULL)
		return CKR_OPERATION_NOT_INITIALIZED;
	if (room == NULL || (data == NULL && len > 0))
		return finish(session, CKR_ARGUMENTS_BAD);
	if (signature == NULL || *room < sizeof(text))
		return report_count(signature, room, sizeof(text));
	session_forget_values(session);
	rv = action_perform(action, session->token, cursor_over(data, len), &out);
	if (rv != CKR_OK)
		return finish(session, rv);
	memcpy(signature, text, out.len);
	*room = out.len;
	return finish(session, CKR_OK);
}

CK_RV
C_Sign(CK_SESSION_HANDLE handle, CK_BYTE *data, CK_ULONG len, CK_BYTE *signature, CK_ULONG *room)
{
	struct session *session;
	CK_RV rv = enter_slot_of(handle);

	if (rv != CKR_OK)
		return rv;
	if ((rv = slots_find_session(entered_slot(), handle, &session)) == CKR_OK)
		rv = sign(session, data, len, signature, room);
	else if (is_in_doubt(handle))
		entered_slot()->in_doubt = CK_INVALID_HANDLE;
	return leave_slot(rv);
}

static CK_RV
end_in_parts(struct signing *signing)
{
	const struct signing ended = *signing;

	if (ended.action == NULL)
		return CKR_OPERATION_NOT_INITIALIZED;
	*signing = (struct signing){ 0 };
	return ended.failure != CKR_OK ? ended.failure : CKR_FUNCTION_NOT_SUPPORTED;
}

static CK_RV
refuse_part(CK_SESSION_HANDLE handle)
{
	struct session *session;
	CK_RV rv = enter_slot_of(handle);

	if (rv != CKR_OK)
		return rv;
	if ((rv = slots_find_session(entered_slot(), handle, &session)) == CKR_OK)
		return leave_slot(end_in_parts(&session->signing));
	if (!is_in_doubt(handle))
		return leave_slot(rv);
	entered_slot()->in_doubt = CK_INVALID_HANDLE;
	return leave_slot(CKR_T104_OUTCOME_UNKNOWN);
}

CK_RV
C_SignUpdate(CK_SESSION_HANDLE handle, CK_BYTE *part, CK_ULONG len)
{
	(void)part;
	(void)len;
	return refuse_part(handle);
}

CK_RV
C_SignFinal(CK_SESSION_HANDLE handle, CK_BYTE *signature, CK_ULONG *room)
{
	(void)signature;
	(void)room;
	return refuse_part(handle);
}
