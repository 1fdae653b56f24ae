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

	if (rv == CKR_OK && attribute->pValue != NULL && found->data != NULL)
		memcpy(attribute->pValue, found->data, found->len);
	return rv;
}

static CK_RV
read_value(struct session *session, enum object object, struct writer *out)
{
	if (object == OBJECT_LAST_RESULT)
		return value_copy_result(&session->last_result, out);
	return value_read(session->token, object, out);
}

/* Customers lift the card as soon as it has paid, so last-result can be read without it. */
static CK_RV
enter_for_object(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, struct session **session)
{
	CK_RV card_rv;

	if (object == OBJECT_LAST_RESULT)
		return enter_any_session(handle, session, &card_rv);
	return enter_session(handle, session);
}

/* The card may change between a length query and the fetch, so the fetch gets what was measured. */
static CK_RV
get_value(struct session *session, enum object object, CK_ATTRIBUTE *attribute)
{
	struct writer *const measured = &session->measured[object];
	CK_RV rv = CKR_OK;

	if (attribute->pValue == NULL || measured->data == NULL ||
	    clock_ms() > session->measured_at[object] + MEASURED_MS) {
		rv = read_value(session, object, measured);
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
	CK_RV rv = enter_for_object(handle, object, &session);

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
	CK_RV rv = enter_for_object(handle, object, &session);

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
match_value(struct session *session, enum object object, const CK_ATTRIBUTE *template,
    CK_ULONG count, bool *matches)
{
	struct writer found = { 0 };
	CK_RV rv = CKR_OK;

	for (CK_ULONG i = 0; *matches && i < count; i++)
		if (is_card_value(object, template[i].type))
			*matches = (rv = read_value(session, object, &found)) == CKR_OK &&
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
	bool has_wallet = true;

	if (token != NULL)
		token_forget_containers(token);
	session->search.count = 0;
	session->search.next = 0;
	for (enum object object = OBJECT_PUBLIC_KEY; object < OBJECT_END; object++) {
		bool matches = true;
		CK_RV rv;

		if ((token == NULL && object != OBJECT_LAST_RESULT) ||
		    (!has_wallet && object_is_wallets(object)) ||
		    !matches_without_card(token, object, template, count))
			continue;
		if ((rv = object_check(token, object)) == CKR_OBJECT_HANDLE_INVALID) {
			has_wallet = !object_is_wallets(object);
			continue;
		}
		if (rv != CKR_OK)
			return rv;
		if ((rv = match_value(session, object, template, count, &matches)) != CKR_OK)
			return rv;
		if (matches)
			session->search.found[session->search.count++] = object;
	}
	session->search.active = true;
	return CKR_OK;
}

/* Says whether the template picks that object by an attribute of this type. */
static bool
asks_for(enum object object, CK_ATTRIBUTE_TYPE type, const CK_ATTRIBUTE *template, CK_ULONG count)
{
	for (CK_ULONG i = 0; template != NULL && i < count; i++)
		if (template[i].type == type && template[i].pValue != NULL &&
		    matches_without_card(NULL, object, &template[i], 1))
			return true;
	return false;
}

/* Without its card, a session can have no search but one for last-result. */
static CK_RV
enter_search(CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV card_rv;
	const CK_RV rv = enter_any_session(handle, session, &card_rv);

	if (rv != CKR_OK || card_rv == CKR_OK || (*session)->search.active)
		return rv;
	return leave_slot(card_rv);
}

/* A search for the private key begins an action, so the last one's result must not stand for it. */
static CK_RV
enter_new_search(CK_SESSION_HANDLE handle, const CK_ATTRIBUTE *template, CK_ULONG count,
    struct session **session)
{
	CK_RV card_rv;
	const CK_RV rv = enter_any_session(handle, session, &card_rv);

	if (rv != CKR_OK || card_rv == CKR_OK ||
	    asks_for(OBJECT_LAST_RESULT, CKA_LABEL, template, count))
		return rv;
	if (asks_for(OBJECT_PRIVATE_KEY, CKA_CLASS, template, count))
		card_rv = session_refuse_without_card(*session, card_rv);
	return leave_slot(card_rv);
}

CK_RV
C_FindObjectsInit(CK_SESSION_HANDLE handle, CK_ATTRIBUTE *template, CK_ULONG count)
{
	struct session *session;
	const CK_RV rv = enter_new_search(handle, template, count, &session);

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
	const CK_RV rv = enter_search(handle, &session);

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
	CK_RV rv = enter_search(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (!session->search.active)
		rv = CKR_OPERATION_NOT_INITIALIZED;
	session->search.active = false;
	return leave_slot(rv);
}
