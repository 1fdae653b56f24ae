/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Rule 2: the PINs that a card has rejected since it last had all its tries. They are kept for all
 * of this user's processes in a private folder in RAM, or for this process if there is none.
 */
#ifndef T104_ADMIN_REJECTED_H
#define T104_ADMIN_REJECTED_H

#include "card-t104/protocol/types.h"

/* Call these in a transaction, which keeps other processes away from this card's memory. */
enum t104_error rejected_check(const struct t104_identity *card, struct cursor pin);
/* Notes a PIN that is sent at these tries. It counts as rejected until the tries show otherwise. */
void rejected_note(const struct t104_identity *card, struct cursor pin, uint8_t tries_before);
/* Takes in the card's tries, which settle that doubt. With all five, every PIN is forgotten. */
void rejected_update(const struct t104_identity *card, uint8_t tries);

#endif
