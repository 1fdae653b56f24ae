/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A new card's first load, which must arrive once, however often the card is taken away. */
#ifndef ISSUER_OPENING_LOAD_H
#define ISSUER_OPENING_LOAD_H

#include "money/issuer/tapped-card.h"

/* Writes the load into the record and the journal, and makes it, unless the card has had it. */
bool opening_load_make(struct tapped_card *tapped, struct till *till, uint64_t amount);
/* Finds out what came of the load in the record, and makes it again if it never arrived. */
bool opening_load_resume(struct tapped_card *tapped, struct till *till);
/* Tells the caller what to do about a card whose state is STATE_LOAD_UNKNOWN. */
void opening_load_warn_unknown(const struct tapped_card *tapped);

#endif
