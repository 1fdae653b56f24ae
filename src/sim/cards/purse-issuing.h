/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that give a virtual purse its keys and its terms. */
#ifndef SIM_CARDS_PURSE_ISSUING_H
#define SIM_CARDS_PURSE_ISSUING_H

#include "sim/cards/purse-state.h"

uint16_t card_purse_open(const struct card_purse_call *call);
uint16_t card_purse_put(const struct card_purse_call *call);
uint16_t card_purse_seal(const struct card_purse_call *call);

#endif
