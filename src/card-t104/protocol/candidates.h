/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The keys that a card may have, for when it will not show its own. */
#ifndef T104_PROTOCOL_CANDIDATES_H
#define T104_PROTOCOL_CANDIDATES_H

#include "card-t104/protocol/types.h"

/* Each try takes one APDU. */
enum { CANDIDATES_MAX = 32 };

struct candidates {
	char serial[T104_SERIAL_LEN + 1]; /* the likeliest, or "" */
	struct t104_identity cards[CANDIDATES_MAX];
	size_t count;
};

/*
 * Adds a valid key that is not there yet, unless there are as many as the limit. The key of the
 * likeliest serial always goes to the front. False if no other key would be taken after it.
 */
bool candidates_add(struct candidates *candidates, struct cursor key, size_t limit);

#endif
