/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card manager's secure channel and its keys. It shares no SCP02 code with the host. */
#ifndef SIM_CARDS_MANAGER_CHANNEL_H
#define SIM_CARDS_MANAGER_CHANNEL_H

#include "sim/cards/manager-state.h"

uint16_t manager_initialize_update(struct card_manager *manager, bool has_second_keys,
    const struct apdu *apdu, struct writer *reply);
uint16_t manager_external_authenticate(struct card_manager *manager, const struct apdu *apdu);
/* Checks a command's MAC and writes its plain data. A wrong one ends the channel. */
bool manager_unwrap(struct card_manager *manager, const struct apdu *apdu, struct writer *plain);
uint16_t manager_put_key(
    struct card_manager *manager, const struct apdu *apdu, struct writer *reply);
/* The answer to GET DATA for the tag E0. */
void manager_describe_keys(
    const struct card_manager *manager, bool has_second_keys, struct writer *reply);

#endif
