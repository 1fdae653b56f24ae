/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Cryptoki's conventions for handing back text and lists. */
#ifndef PKCS11_OUTPUT_H
#define PKCS11_OUTPUT_H

#include <p11-kit/pkcs11.h>
#include <stddef.h>

/* Fills a text field, with blanks after the text and no NUL. Text that is too long is cut. */
void pad_field(CK_UTF8CHAR *field, size_t size, const char *text);
/* Sets *count to what a list needs. CKR_BUFFER_TOO_SMALL if the caller's list had less room. */
CK_RV report_count(const void *list, CK_ULONG *count, size_t needed);

#endif
