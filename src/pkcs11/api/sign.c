/*
 * Actions travel as single-part signatures. When C_Sign fails, pkcs11-tool silently tries again in
 * parts and prints only that error. So parts never act, and they repeat the failure.
 */
#include "pkcs11/module.h"

#include <string.h>

static CK_RV
start(struct session *session, const CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key)
{
	const struct action *action;

	if (mechanism == NULL)
		return CKR_ARGUMENTS_BAD;
	if (session->action != NULL)
		return CKR_OPERATION_ACTIVE;
	if ((action = action_find(mechanism->mechanism)) == NULL)
		return CKR_MECHANISM_INVALID;
	if (mechanism->ulParameterLen != 0)
		return CKR_MECHANISM_PARAM_INVALID;
	if (key != OBJECT_PRIVATE_KEY)
		return key == OBJECT_PUBLIC_KEY ? CKR_KEY_FUNCTION_NOT_PERMITTED :
						  CKR_KEY_HANDLE_INVALID;
	session->action = action;
	return CKR_OK;
}

CK_RV
C_SignInit(CK_SESSION_HANDLE handle, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key)
{
	struct session *session;
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if ((rv = session_find(handle, &session)) != CKR_OK)
		return module_leave(slots_failure_of_lost(handle, rv));
	session->part_failure = session->sign_failure;
	session->sign_failure = CKR_OK;
	return module_leave(start(session, mechanism, key));
}

static CK_RV
sign(struct session *session, const CK_BYTE *data, CK_ULONG len, CK_BYTE *signature, CK_ULONG *room)
{
	const struct action *const action = session->action;
	char text[T104_ACTION_OUTPUT_MAX];
	struct writer out = writer_over(text, sizeof(text));
	CK_RV rv = CKR_ARGUMENTS_BAD;

	if (action == NULL)
		return CKR_OPERATION_NOT_INITIALIZED;
	if (room != NULL && (data != NULL || len == 0)) {
		if (signature == NULL || *room < sizeof(text))
			return report_count(signature, room, sizeof(text));
		if ((rv = action_perform(action, session->slot, cursor_over(data, len), &out)) ==
		    CKR_OK) {
			memcpy(signature, text, out.len);
			*room = out.len;
		}
	}
	session->action = NULL;
	session->sign_failure = rv;
	return rv;
}

CK_RV
C_Sign(CK_SESSION_HANDLE handle, CK_BYTE *data, CK_ULONG len, CK_BYTE *signature, CK_ULONG *room)
{
	struct session *session;
	const CK_RV rv = session_enter(handle, &session);

	return rv != CKR_OK ? rv : module_leave(sign(session, data, len, signature, room));
}

static CK_RV
refuse_part(CK_SESSION_HANDLE handle)
{
	struct session *session;
	CK_RV rv = session_enter(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (session->action == NULL)
		return module_leave(CKR_OPERATION_NOT_INITIALIZED);
	session->action = NULL;
	rv = session->part_failure;
	return module_leave(rv != CKR_OK ? rv : CKR_FUNCTION_NOT_SUPPORTED);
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
