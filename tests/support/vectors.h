/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Reads the recordings in tests/vectors. A missing file or bad hex fails the test. */
#ifndef TESTS_VECTORS_H
#define TESTS_VECTORS_H

#include "common/text.h"

/* cmocka needs these first. */
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

struct bytes {
	uint8_t data[512];
	size_t len;
};

struct bytes hex(struct cursor text);
struct bytes hex_string(const char *text);
struct cursor over(const struct bytes *bytes);
void assert_bytes(const void *data, size_t len, struct cursor expected_hex);
/* Calls visit with the first word and the rest of each line that is no comment. */
void for_each_line(const char *name, void (*visit)(struct cursor word, struct cursor rest));

#endif
