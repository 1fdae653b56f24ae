/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Checks a load file as it arrives, block by block. It runs none of its code. */
#ifndef SIM_CARDS_MANAGER_LOAD_H
#define SIM_CARDS_MANAGER_LOAD_H

#include "sim/cards/manager-state.h"
#include "sim/cards/reading.h"

/* Takes one LOAD. The load stays open only after a good block that is not the last. */
uint16_t load_block(struct card_load *load, const struct apdu *apdu);
/* After the last block, gives the package if its imports are among these, or Java Card 3.0.4's. */
uint16_t load_link(const struct card_load *load, const bool readings[READING_COUNT],
    const struct card_package *present, size_t count, struct card_package *package);

/* Reads a length byte and an AID. */
bool card_aid_take(struct cursor *data, struct card_aid *aid);
bool card_aid_is(const struct card_aid *aid, struct cursor bytes);

#endif
