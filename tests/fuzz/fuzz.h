/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "../support/client.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The next piece of an input that is read as a script: a length byte, then that many bytes. */
static inline struct cursor
next_piece(struct cursor *script)
{
	const size_t len = cursor_u8(script);

	return cursor_take(script, len < script->left ? len : script->left);
}

#endif
