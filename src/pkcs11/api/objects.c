/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finding objects and reading their attributes. */
#include "common/clock.h"
#include "pkcs11/api/enter.h"
#include "pkcs11/attribute.h"
#include "pkcs11/output.h"
#include "pkcs11/value.h"

#include <string.h>

static bool
is_card_value(enum object object, CK_ATTRIBUTE_TYPE type)
{
	return object >= OBJECT_CARD_INFO && type == CKA_VALUE;
}

static CK_RV
deliver(const struct writer *found, CK_ATTRIBUTE *attribute)
{
	const CK_RV rv = report_count(attribute->pValue, &attribute->ulValueLen, found->len);

	if (rv == CKR_OK && attribute->pValue != NULL)
		memcpy(attribute->pValue, found->data, found->len);
	return rv;
}

/* The card may change between a length query and the fetch, so the fetch gets what was measured. */
static CK_RV
get_value(struct session *session, enum object object, CK_ATTRIBUTE *attribute)
{
	struct writer *const measured = &session->measured[object];
	CK_RV rv = CKR_OK;

	if (attribute->pValue == NULL || measured->data == NULL ||
	    clock_ms() > session->measured_at[object] + MEASURED_MS) {
		rv = value_read(session->token, object, measured);
		session->measured_at[object] = clock_ms();
	}
	if (rv == CKR_OK)
		rv = deliver(measured, attribute);
	if (attribute->pValue != NULL)
		value_free(measured);
	return rv;
}

static CK_RV
get_attribute(struct session *session, enum object object, CK_ATTRIBUTE *attribute)
{
	uint8_t buffer[ATTRIBUTE_MAX];
	struct writer found = writer_over(buffer, sizeof(buffer));
	CK_RV rv;

	if (is_card_value(object, attribute->type))
		return get_value(session, object, attribute);
	rv = attribute_read(session->token, object, attribute->type, &found);
	return rv != CKR_OK ? rv : deliver(&found, attribute);
}

static bool
concerns_one_attribute(CK_RV rv)
{
	return rv == CKR_ATTRIBUTE_TYPE_INVALID || rv == CKR_ATTRIBUTE_SENSITIVE ||
	    rv == CKR_BUFFER_TOO_SMALL;
}

CK_RV
C_GetAttributeValue(
    CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, CK_ATTRIBUTE *template, CK_ULONG count)
{
	struct session *session;
	CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (template == NULL && count > 0)
		return leave_slot(CKR_ARGUMENTS_BAD);
	if ((rv = object_check(session->token, object)) != CKR_OK)
		return leave_slot(rv);
	for (CK_ULONG i = 0; i < count; i++) {
		const CK_RV result = get_attribute(session, (enum object)object, &template[i]);

		if (result == CKR_OK)
			continue;
		template[i].ulValueLen = CK_UNAVAILABLE_INFORMATION;
		if (rv == CKR_OK || concerns_one_attribute(rv))
			rv = result;
	}
	return leave_slot(rv);
}

CK_RV
C_GetObjectSize(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, CK_ULONG *size)
{
	struct session *session;
	CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if ((rv = size == NULL ? CKR_ARGUMENTS_BAD : object_check(session->token, object)) ==
	    CKR_OK)
		*size = CK_UNAVAILABLE_INFORMATION;
	return leave_slot(rv);
}

static bool
equals(const struct writer *found, const CK_ATTRIBUTE *wanted)
{
	return cursor_equals(
	    cursor_over(found->data, found->len), wanted->pValue, wanted->ulValueLen);
}

static bool
matches_without_card(
    const struct token *token, enum object object, const CK_ATTRIBUTE *template, CK_ULONG count)
{
	for (CK_ULONG i = 0; i < count; i++) {
		uint8_t buffer[ATTRIBUTE_MAX];
		struct writer found = writer_over(buffer, sizeof(buffer));

		if (!is_card_value(object, template[i].type) &&
		    (attribute_read(token, object, template[i].type, &found) != CKR_OK ||
			!equals(&found, &template[i])))
			return false;
	}
	return true;
}

static CK_RV
match_value(struct token *token, enum object object, const CK_ATTRIBUTE *template, CK_ULONG count,
    bool *matches)
{
	struct writer found = { 0 };
	CK_RV rv = CKR_OK;

	for (CK_ULONG i = 0; *matches && i < count; i++)
		if (is_card_value(object, template[i].type))
			*matches = (rv = value_read(token, object, &found)) == CKR_OK &&
			    equals(&found, &template[i]);
	value_free(&found);
	/* A wallet that is not set up has no value to match. That fails no search. */
	return rv >= CKR_VENDOR_DEFINED ? CKR_OK : rv;
}

/* The card is asked only about objects that could match, so finding the key sends nothing. */
static CK_RV
search(struct session *session, const CK_ATTRIBUTE *template, CK_ULONG count)
{
	struct token *const token = session->token;

	token_forget_containers(token);
	session->search.count = 0;
	session->search.next = 0;
	for (enum object object = OBJECT_PUBLIC_KEY; object < OBJECT_END; object++) {
		bool matches = matches_without_card(token, object, template, count);
		CK_RV rv = matches ? object_check(token, object) : CKR_OK;

		if (rv == CKR_OBJECT_HANDLE_INVALID && object >= OBJECT_BALANCE)
			break;
		if (rv == CKR_OBJECT_HANDLE_INVALID)
			continue;
		if (rv != CKR_OK ||
		    (rv = match_value(token, object, template, count, &matches)) != CKR_OK)
			return rv;
		if (matches)
			session->search.found[session->search.count++] = object;
	}
	session->search.active = true;
	return CKR_OK;
}

CK_RV
C_FindObjectsInit(CK_SESSION_HANDLE handle, CK_ATTRIBUTE *template, CK_ULONG count)
{
	struct session *session;
	const CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	for (CK_ULONG i = 0; i < count; i++)
		if (template == NULL || (template[i].pValue == NULL && template[i].ulValueLen > 0))
			return leave_slot(CKR_ARGUMENTS_BAD);
	return leave_slot(
	    session->search.active ? CKR_OPERATION_ACTIVE : search(session, template, count));
}

CK_RV
C_FindObjects(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE *objects, CK_ULONG max, CK_ULONG *count)
{
	struct session *session;
	const CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (objects == NULL || count == NULL)
		return leave_slot(CKR_ARGUMENTS_BAD);
	if (!session->search.active)
		return leave_slot(CKR_OPERATION_NOT_INITIALIZED);
	for (*count = 0; *count < max && session->search.next < session->search.count; (*count)++)
		objects[*count] = session->search.found[session->search.next++];
	return leave_slot(CKR_OK);
}

CK_RV
C_FindObjectsFinal(CK_SESSION_HANDLE handle)
{
	struct session *session;
	CK_RV rv = enter_session(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (!session->search.active)
		rv = CKR_OPERATION_NOT_INITIALIZED;
	session->search.active = false;
	return leave_slot(rv);
}
