/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The calls that take the PIN, and the end of a login. */
#include "pkcs11/api/enter.h"
#include "pkcs11/result.h"

#include <stdlib.h>

/* For programs that exit without C_Finalize. Registered late, so it runs before OpenSSL's end. */
static void
log_out_at_exit(void)
{
	static atomic_bool registered;

	if (!atomic_exchange(&registered, true))
		registered = atexit(slots_log_out_at_exit) == 0;
}

static CK_RV
check_login(const struct session *session, CK_USER_TYPE user, const CK_UTF8CHAR *pin)
{
	const struct sessions *const all = &entered_slot()->sessions;

	if (user == CKU_CONTEXT_SPECIFIC)
		return CKR_OPERATION_NOT_INITIALIZED;
	if (user != CKU_USER && user != CKU_SO)
		return CKR_USER_TYPE_INVALID;
	if (token_logged_in_as(session->token, user))
		return CKR_USER_ALREADY_LOGGED_IN;
	if (t104_logged_in(session->token->card))
		return CKR_USER_ANOTHER_ALREADY_LOGGED_IN;
	if (user == CKU_SO && sessions_count(all, CKF_RW_SESSION) < sessions_count(all, 0))
		return CKR_SESSION_READ_ONLY_EXISTS;
	return pin == NULL ? CKR_ARGUMENTS_BAD : CKR_OK;
}

CK_RV
C_Login(CK_SESSION_HANDLE handle, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG len)
{
	struct session *session;
	error_code error;
	CK_RV rv = enter_to_act(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if ((rv = check_login(session, user, pin)) != CKR_OK)
		return leave_slot(last_result_refuse(&session->last_result, rv));
	log_out_at_exit();
	error = token_log_in(session->token, user, cursor_over(pin, len));
	return leave_slot(last_result_set(&session->last_result, error));
}

CK_RV
C_Logout(CK_SESSION_HANDLE handle)
{
	struct session *session;
	error_code error;
	const CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (!t104_logged_in(session->token->card))
		return leave_slot(CKR_USER_NOT_LOGGED_IN);
	error = t104_logout(session->token->card);
	return leave_slot(rv_from(error));
}

CK_RV
C_SetPIN(CK_SESSION_HANDLE handle, CK_UTF8CHAR *old_pin, CK_ULONG old_len, CK_UTF8CHAR *new_pin,
    CK_ULONG new_len)
{
	struct session *session;
	error_code error;
	const CK_RV rv = enter_to_act(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (old_pin == NULL || new_pin == NULL)
		return leave_slot(last_result_refuse(&session->last_result, CKR_ARGUMENTS_BAD));
	if ((session->flags & CKF_RW_SESSION) == 0)
		return leave_slot(last_result_refuse(&session->last_result, CKR_SESSION_READ_ONLY));
	error = t104_change_pin(
	    session->token->card, cursor_over(old_pin, old_len), cursor_over(new_pin, new_len));
	return leave_slot(last_result_set(&session->last_result, error));
}
