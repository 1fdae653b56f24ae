/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What came of a session's last action or login, in words. It is the value of last-result. */
#ifndef PKCS11_LAST_RESULT_H
#define PKCS11_LAST_RESULT_H

#include "money/error.h"
#include "wallet/money.h"

#include <p11-kit/pkcs11.h>

enum { RESULT_LINES_MAX = 2 * FAILURE_MESSAGE_MAX, LAST_RESULT_MAX = 3 * RESULT_LINES_MAX };

/* A line that does not fit is left out whole. */
struct result_lines {
	char text[RESULT_LINES_MAX];
	size_t len;
};

/* All zeros is no result yet. */
struct last_result {
	const char *code;
	bool repeated;
	struct t104_receipt receipt;
	struct result_lines cause, warnings;
};

/* Forgets the last one, at the start of an action. */
void last_result_clear(struct last_result *result);
void last_result_warn(struct last_result *result, const char *warning);
/* Ends the action with this failure, whose code may be T104_OK. It gives the return value. */
CK_RV last_result_finish(struct last_result *result, const struct failure *error);
/* These two are a whole action that has no more to tell. They give the return value too. */
CK_RV last_result_set(struct last_result *result, error_code code);
CK_RV last_result_refuse(struct last_result *result, CK_RV rv);
void last_result_print(const struct last_result *result, struct writer *out);

#endif
