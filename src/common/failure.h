/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Why a job failed, in words. The caller decides how to say so. */
#ifndef COMMON_FAILURE_H
#define COMMON_FAILURE_H

#include <stdbool.h>

/* An error of any layer, or 0 for none. Each layer numbers its own after those of the one below. */
typedef unsigned int error_code;

enum { FAILURE_MESSAGE_MAX = 2048 };

/* A function that takes one of these fills it in when, and only when, it returns false. */
struct failure {
	error_code code;
	char message[FAILURE_MESSAGE_MAX]; /* names any path and row, and never holds a PIN */
	const char *hint;                  /* what to do, if not the same as always for this code */
	int status; /* if a callback stopped the job: the caller's own result */
};

/* These describe a failure and return false, so that a caller can return what they do. */
bool failure_set(struct failure *error, error_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* The same, with advice. The hint must outlast the failure. */
bool failure_set_hinted(struct failure *error, error_code code, const char *hint,
    const char *format, ...) __attribute__((format(printf, 4, 5)));

#endif
