/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The GlobalPlatform card manager of a virtual T104. Its details are those of a sibling card. */
#ifndef SIM_CARDS_MANAGER_H
#define SIM_CARDS_MANAGER_H

#include "sim/cards/t104-state.h"

/* Gives it SCP02, the test key, and nothing loaded. */
void card_manager_create(struct card_manager *manager);
/* True for a SELECT of its AID, or of none. */
bool card_manager_is_named(const struct apdu *apdu);
uint16_t card_manager_select(struct t104_card *card, struct writer *reply);
uint16_t card_manager_process(
    struct t104_card *card, const struct apdu *apdu, struct writer *reply);
/* A command beneath the secure channel. */
uint16_t card_manager_obey(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

#endif
