/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The one type that holds PINs and keys. */
#ifndef COMMON_SECRET_H
#define COMMON_SECRET_H

#include "common/cursor.h"

/* Lives in pages of its own, which no core dump and no forked child receives. */
struct secret {
	size_t len;
	size_t mapped;
	bool locked; /* false if RLIMIT_MEMLOCK left the pages swappable */
	_Alignas(max_align_t) uint8_t data[];
};

/* Allocates len zero bytes and a NUL. NULL without memory. The owner may lower len. */
struct secret *secret_new(size_t len);
struct secret *secret_copy(const void *data, size_t len);
/* Gives a cursor over its bytes, or an empty one for NULL. */
struct cursor secret_cursor(const struct secret *secret);
/* Wipes it and clears the owner's pointer. */
void secret_free(struct secret **secret);
/* Compares it with the data, in constant time if their lengths are equal. */
bool secret_equals(const struct secret *secret, const void *data, size_t len);

#endif
