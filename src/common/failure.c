/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/failure.h"

#include <stdarg.h>
#include <stdio.h>

bool
failure_set(struct failure *error, error_code code, const char *format, ...)
{
	va_list args;

	error->code = code;
	error->hint = NULL;
	va_start(args, format);
	(void)vsnprintf(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

bool
failure_set_hinted(
    struct failure *error, error_code code, const char *hint, const char *format, ...)
{
	va_list args;

	error->code = code;
	error->hint = hint;
	va_start(args, format);
	(void)vsnprintf(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}
