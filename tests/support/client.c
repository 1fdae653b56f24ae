/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "client.h"

#include <stdio.h>
#include <stdlib.h>

void
require(bool holds, const char *condition, int line)
{
	if (holds)
		return;
	(void)fprintf(stderr, "line %d: not true: %s\n", line, condition);
	abort();
}

CK_RV
client_open(CK_SLOT_ID slot, CK_SESSION_HANDLE *session)
{
	return C_OpenSession(slot, CKF_SERIAL_SESSION | CKF_RW_SESSION, NULL, NULL, session);
}

CK_RV
client_login(CK_SESSION_HANDLE session, const char *pin)
{
	CK_UTF8CHAR buffer[T104_PIN_MAX + 1];
	struct writer copy = writer_over(buffer, sizeof(buffer));

	writer_printf(&copy, "%s", pin);
	return C_Login(session, CKU_USER, buffer, copy.len);
}

CK_RV
client_act(CK_SESSION_HANDLE session, CK_MECHANISM_TYPE type, struct cursor input)
{
	CK_MECHANISM mechanism = { type, NULL, 0 };
	CK_BYTE output[T104_ACTION_OUTPUT_MAX];
	CK_BYTE buffer[UINT8_MAX];
	CK_ULONG room = sizeof(output);
	struct writer copy = writer_over(buffer, sizeof(buffer));
	const CK_RV rv = C_SignInit(session, &mechanism, OBJECT_PRIVATE_KEY);

	writer_bytes(&copy, input.next, input.left);
	return rv != CKR_OK ? rv : C_Sign(session, buffer, copy.len, output, &room);
}

CK_RV
client_read(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object)
{
	static _Thread_local CK_BYTE buffer[T104_LOG_MAX * sizeof(struct t104_log_entry)];
	CK_ATTRIBUTE attribute = { CKA_VALUE, NULL, 0 };
	const CK_RV rv = C_GetAttributeValue(session, object, &attribute, 1);

	if (rv != CKR_OK)
		return rv;
	REQUIRE(attribute.ulValueLen <= sizeof(buffer));
	attribute.pValue = buffer;
	return C_GetAttributeValue(session, object, &attribute, 1);
}
