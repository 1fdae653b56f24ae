/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Actions travel as single-part signatures. When C_Sign fails, pkcs11-tool silently tries again in
 * parts and prints only that error. So parts never act, and such a second try repeats the failure.
 *
 * A session may have lost its card after an unknown outcome. It gets through that second try too,
 * so that the doubt is not lost. Only the parts tell of it: a new C_Sign is another sale.
 */
#include "common/clock.h"
#include "pkcs11/action.h"
#include "pkcs11/api/enter.h"
#include "pkcs11/output.h"

#include <string.h>

enum { SECOND_TRY_MS = 5 * MS_PER_SECOND };

static bool
may_be_second_try(const struct signing *signing, const struct action *action)
{
	const struct failed_sign *const failed = &signing->failed;

	return failed->rv != CKR_OK && failed->action == action &&
	    clock_ms() <= failed->at_ms + SECOND_TRY_MS;
}

static struct cursor
start_of(struct cursor input)
{
	return cursor_take(&input, input.left < FAILED_INPUT_MAX ? input.left : FAILED_INPUT_MAX);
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
	CK_RV card_rv;
	CK_RV rv = enter_any_session(handle, &session, &card_rv);

	if (rv != CKR_OK)
		return rv;
	rv = start(session, mechanism, key);
	if (card_rv != CKR_OK &&
	    (session->signing.failed.rv != CKR_T104_OUTCOME_UNKNOWN ||
		!may_be_second_try(&session->signing, session->signing.action)))
		return leave_slot(session_refuse_without_card(session, card_rv));
	return leave_slot(rv == CKR_OK ? rv : last_result_refuse(&session->last_result, rv));
}

/* Whatever the result, the operation is over. */
static CK_RV
finish(struct signing *signing, struct cursor input, CK_RV rv)
{
	struct cursor kept = start_of(input);

	*signing = (struct signing){ .failed = { rv, signing->action, .input_len = kept.left,
					 .at_ms = clock_ms() } };
	cursor_copy(&kept, signing->failed.input, kept.left);
	return rv;
}

static CK_RV
sign(struct session *session, struct cursor input, CK_BYTE *signature, CK_ULONG *room)
{
	struct last_result *const result = &session->last_result;
	char text[T104_ACTION_OUTPUT_MAX + 1];
	struct writer out = writer_over(text, sizeof(text));
	struct call call = { session->token, input, &out, result };
	CK_RV rv;

	if (session->signing.action == NULL)
		return last_result_refuse(result, CKR_OPERATION_NOT_INITIALIZED);
	if (room == NULL || (input.next == NULL && input.left > 0)) {
		session->signing = (struct signing){ 0 };
		return last_result_refuse(result, CKR_ARGUMENTS_BAD);
	}
	if (signature == NULL || *room < T104_ACTION_OUTPUT_MAX) {
		rv = report_count(signature, room, T104_ACTION_OUTPUT_MAX);
		return rv == CKR_OK ? rv : last_result_refuse(result, rv);
	}
	if ((rv = action_perform(session->signing.action, &call)) == CKR_OK) {
		memcpy(signature, text, out.len);
		*room = out.len;
	}
	return finish(&session->signing, input, rv);
}

CK_RV
C_Sign(CK_SESSION_HANDLE handle, CK_BYTE *data, CK_ULONG len, CK_BYTE *signature, CK_ULONG *room)
{
	struct session *session;
	const CK_RV rv = enter_to_act(handle, &session);

	return rv != CKR_OK ? rv :
			      leave_slot(sign(session, cursor_over(data, len), signature, room));
}

static CK_RV
end_in_parts(struct session *session, struct cursor part, CK_RV card_rv)
{
	const struct signing ended = session->signing;

	session->signing.action = NULL;
	if (ended.action != NULL)
		session->signing.failed.rv = CKR_OK;
	if (may_be_second_try(&ended, ended.action) &&
	    (part.next == NULL ||
		cursor_equals(start_of(part), ended.failed.input, ended.failed.input_len)))
		return ended.failed.rv;
	if (card_rv != CKR_OK)
		return session_refuse_without_card(session, card_rv);
	return last_result_refuse(&session->last_result,
	    ended.action != NULL ? CKR_FUNCTION_NOT_SUPPORTED : CKR_OPERATION_NOT_INITIALIZED);
}

static CK_RV
refuse_part(CK_SESSION_HANDLE handle, struct cursor part)
{
	struct session *session;
	CK_RV card_rv;
	const CK_RV rv = enter_any_session(handle, &session, &card_rv);

	return rv != CKR_OK ? rv : leave_slot(end_in_parts(session, part, card_rv));
}

CK_RV
C_SignUpdate(CK_SESSION_HANDLE handle, CK_BYTE *part, CK_ULONG len)
{
	return refuse_part(handle, cursor_over(part, len));
}

CK_RV
C_SignFinal(CK_SESSION_HANDLE handle, CK_BYTE *signature, CK_ULONG *room)
{
	(void)signature;
	(void)room;
	return refuse_part(handle, cursor_over(NULL, 0));
}
