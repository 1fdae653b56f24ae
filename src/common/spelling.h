/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finds the name that a mistyped word was meant to be. */
#ifndef COMMON_SPELLING_H
#define COMMON_SPELLING_H

#include "common/cursor.h"

struct guess {
	struct cursor typed;
	const char *best; /* NULL while nothing is close */
	size_t distance;
};

/* True if one slip turns the name, which is in lower case, into what was typed. */
bool is_one_slip_from(struct cursor typed, const char *name);
/* Keeps the meaning if this spelling of it is the closest so far. The first of equals wins. */
void guess_consider(struct guess *guess, const char *spelling, const char *meaning);

#endif
