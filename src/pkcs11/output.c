/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/output.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

void
pad_field(CK_UTF8CHAR *field, size_t size, const char *text)
{
	size_t len = strnlen(text, size);

	/* A cut must not fall inside a UTF-8 character. */
	while (len > 0 && ((uint8_t)text[len] & 0xC0) == 0x80)
		len--;
	memset(field, ' ', size);
	memcpy(field, text, len);
}

CK_RV
report_count(const void *list, CK_ULONG *count, size_t needed)
{
	const bool too_small = list != NULL && *count < needed;

	*count = needed;
	return too_small ? CKR_BUFFER_TOO_SMALL : CKR_OK;
}
