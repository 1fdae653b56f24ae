/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The function list, and the answers for all that a T104 cannot do. */
#include "pkcs11/api/enter.h"
#include "pkcs11/autoload.h"
#include "pkcs11/object.h"

/* The specification fixes these signatures. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

static CK_RV
refuse(CK_SESSION_HANDLE handle, CK_RV answer)
{
	struct session *session;
	const CK_RV rv = enter_session(handle, &session);

	return rv != CKR_OK ? rv : leave_slot(answer);
}

static CK_RV
unsupported(void)
{
	const CK_RV rv = module_enter();

	return rv != CKR_OK ? rv : module_leave(CKR_FUNCTION_NOT_SUPPORTED);
}

#define UNSUPPORTED(name, ...)                                                                     \
	static CK_RV name(__VA_ARGS__)                                                             \
	{                                                                                          \
		return unsupported();                                                              \
	}

/* One for each shape of signature. */
/* clang-format off */
UNSUPPORTED(no_init_token, CK_SLOT_ID id, CK_BYTE *pin, CK_ULONG len, CK_BYTE *label)
UNSUPPORTED(no_input, CK_SESSION_HANDLE s, CK_BYTE *in, CK_ULONG len)
UNSUPPORTED(no_output, CK_SESSION_HANDLE s, CK_BYTE *out, CK_ULONG *room)
UNSUPPORTED(no_transform, CK_SESSION_HANDLE s, CK_BYTE *in, CK_ULONG len, CK_BYTE *out, CK_ULONG *room)
UNSUPPORTED(no_keyed_init, CK_SESSION_HANDLE s, CK_MECHANISM *m, CK_OBJECT_HANDLE key)
UNSUPPORTED(no_digest_init, CK_SESSION_HANDLE s, CK_MECHANISM *m)
UNSUPPORTED(no_digest_key, CK_SESSION_HANDLE s, CK_OBJECT_HANDLE key)
UNSUPPORTED(no_verify, CK_SESSION_HANDLE s, CK_BYTE *in, CK_ULONG len, CK_BYTE *sig, CK_ULONG sig_len)
UNSUPPORTED(no_set_state, CK_SESSION_HANDLE s, CK_BYTE *state, CK_ULONG len, CK_OBJECT_HANDLE a,
    CK_OBJECT_HANDLE b)
UNSUPPORTED(no_create, CK_SESSION_HANDLE s, CK_ATTRIBUTE *t, CK_ULONG n, CK_OBJECT_HANDLE *out)
UNSUPPORTED(no_generate_key, CK_SESSION_HANDLE s, CK_MECHANISM *m, CK_ATTRIBUTE *t, CK_ULONG n,
    CK_OBJECT_HANDLE *out)
UNSUPPORTED(no_generate_pair, CK_SESSION_HANDLE s, CK_MECHANISM *m, CK_ATTRIBUTE *t, CK_ULONG n,
    CK_ATTRIBUTE *t2, CK_ULONG n2, CK_OBJECT_HANDLE *out, CK_OBJECT_HANDLE *out2)
UNSUPPORTED(no_wrap, CK_SESSION_HANDLE s, CK_MECHANISM *m, CK_OBJECT_HANDLE wrapper,
    CK_OBJECT_HANDLE key, CK_BYTE *out, CK_ULONG *room)
UNSUPPORTED(no_unwrap, CK_SESSION_HANDLE s, CK_MECHANISM *m, CK_OBJECT_HANDLE wrapper, CK_BYTE *in,
    CK_ULONG len, CK_ATTRIBUTE *t, CK_ULONG n, CK_OBJECT_HANDLE *out)
UNSUPPORTED(no_derive, CK_SESSION_HANDLE s, CK_MECHANISM *m, CK_OBJECT_HANDLE base, CK_ATTRIBUTE *t,
    CK_ULONG n, CK_OBJECT_HANDLE *out)
/* clang-format on */

static CK_RV
no_random(CK_SESSION_HANDLE handle, CK_BYTE *data, CK_ULONG len)
{
	return refuse(handle, CKR_RANDOM_NO_RNG);
}

static CK_RV
not_parallel(CK_SESSION_HANDLE handle)
{
	return refuse(handle, CKR_FUNCTION_NOT_PARALLEL);
}

/* No object is modifiable, copyable or destroyable. */
static CK_RV
prohibited(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object)
{
	struct session *session;
	CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if ((rv = object_check(session->token, object)) == CKR_OK)
		rv = (session->flags & CKF_RW_SESSION) != 0 ? CKR_ACTION_PROHIBITED :
							      CKR_SESSION_READ_ONLY;
	return leave_slot(rv);
}

static CK_RV
no_change(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, CK_ATTRIBUTE *template, CK_ULONG count)
{
	return prohibited(handle, object);
}

static CK_RV
no_copy(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, CK_ATTRIBUTE *template, CK_ULONG count,
    CK_OBJECT_HANDLE *copy)
{
	return prohibited(handle, object);
}

/* NOLINTEND(misc-unused-parameters) */

static CK_FUNCTION_LIST functions = {
	.version = { 2, 40 },
	.C_Initialize = C_Initialize,
	.C_Finalize = C_Finalize,
	.C_GetInfo = C_GetInfo,
	.C_GetFunctionList = C_GetFunctionList,
	.C_GetSlotList = C_GetSlotList,
	.C_GetSlotInfo = C_GetSlotInfo,
	.C_GetTokenInfo = C_GetTokenInfo,
	.C_GetMechanismList = C_GetMechanismList,
	.C_GetMechanismInfo = C_GetMechanismInfo,
	.C_InitToken = no_init_token,
	.C_InitPIN = no_input,
	.C_SetPIN = C_SetPIN,
	.C_OpenSession = C_OpenSession,
	.C_CloseSession = C_CloseSession,
	.C_CloseAllSessions = C_CloseAllSessions,
	.C_GetSessionInfo = C_GetSessionInfo,
	.C_GetOperationState = no_output,
	.C_SetOperationState = no_set_state,
	.C_Login = C_Login,
	.C_Logout = C_Logout,
	.C_CreateObject = no_create,
	.C_CopyObject = no_copy,
	.C_DestroyObject = prohibited,
	.C_GetObjectSize = C_GetObjectSize,
	.C_GetAttributeValue = C_GetAttributeValue,
	.C_SetAttributeValue = no_change,
	.C_FindObjectsInit = C_FindObjectsInit,
	.C_FindObjects = C_FindObjects,
	.C_FindObjectsFinal = C_FindObjectsFinal,
	.C_EncryptInit = no_keyed_init,
	.C_Encrypt = no_transform,
	.C_EncryptUpdate = no_transform,
	.C_EncryptFinal = no_output,
	.C_DecryptInit = no_keyed_init,
	.C_Decrypt = no_transform,
	.C_DecryptUpdate = no_transform,
	.C_DecryptFinal = no_output,
	.C_DigestInit = no_digest_init,
	.C_Digest = no_transform,
	.C_DigestUpdate = no_input,
	.C_DigestKey = no_digest_key,
	.C_DigestFinal = no_output,
	.C_SignInit = C_SignInit,
	.C_Sign = C_Sign,
	.C_SignUpdate = C_SignUpdate,
	.C_SignFinal = C_SignFinal,
	.C_SignRecoverInit = no_keyed_init,
	.C_SignRecover = no_transform,
	.C_VerifyInit = no_keyed_init,
	.C_Verify = no_verify,
	.C_VerifyUpdate = no_input,
	.C_VerifyFinal = no_input,
	.C_VerifyRecoverInit = no_keyed_init,
	.C_VerifyRecover = no_transform,
	.C_DigestEncryptUpdate = no_transform,
	.C_DecryptDigestUpdate = no_transform,
	.C_SignEncryptUpdate = no_transform,
	.C_DecryptVerifyUpdate = no_transform,
	.C_GenerateKey = no_generate_key,
	.C_GenerateKeyPair = no_generate_pair,
	.C_WrapKey = no_wrap,
	.C_UnwrapKey = no_unwrap,
	.C_DeriveKey = no_derive,
	.C_SeedRandom = no_random,
	.C_GenerateRandom = no_random,
	.C_GetFunctionStatus = not_parallel,
	.C_CancelFunction = not_parallel,
	.C_WaitForSlotEvent = C_WaitForSlotEvent,
};

CK_RV
C_GetFunctionList(CK_FUNCTION_LIST **list)
{
	if (list == NULL)
		return CKR_ARGUMENTS_BAD;
	autoload_note_functions(&functions);
	*list = &functions;
	return CKR_OK;
}
