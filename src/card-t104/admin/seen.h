/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The keys of the cards that this user's programs have lately seen. They only help to find a card
 * that will not show its key, and never count as paired. They are kept in a private folder in RAM,
 * or for this process if there is none.
 */
#ifndef T104_ADMIN_SEEN_H
#define T104_ADMIN_SEEN_H

#include "card-t104/protocol/candidates.h"

void seen_note(const struct t104_identity *card);
/* Adds the key of the likeliest serial, and the newest others up to the limit. */
void seen_suggest(struct candidates *candidates, size_t limit);

/* Rule 6. Notes whether the card may hold a login that no program has ended. */
void seen_set_login_left(const char *serial, bool left);
bool seen_login_left(const char *serial);

#endif
