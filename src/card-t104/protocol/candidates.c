/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/protocol/candidates.h"

#include "card-t104/protocol/parse.h"

#include <string.h>

static bool
has_key(const struct candidates *candidates, struct cursor key)
{
	for (size_t i = 0; i < candidates->count; i++)
		if (cursor_equals(key, candidates->cards[i].key, T104_KEY_LEN))
			return true;
	return false;
}

bool
candidates_add(struct candidates *candidates, struct cursor key, size_t limit)
{
	struct t104_identity *const cards = candidates->cards;
	struct t104_identity card;

	if (key.left != T104_KEY_LEN || has_key(candidates, key) ||
	    t104_decode_identity(key.next, &card) != T104_OK)
		return candidates->count < limit;
	if (strcmp(card.serial, candidates->serial) == 0) {
		if (candidates->count < CANDIDATES_MAX)
			candidates->count++;
		memmove(cards + 1, cards, (candidates->count - 1) * sizeof(*cards));
		cards[0] = card;
	} else if (candidates->count < limit && candidates->count < CANDIDATES_MAX) {
		cards[candidates->count++] = card;
	}
	return candidates->count < limit;
}
