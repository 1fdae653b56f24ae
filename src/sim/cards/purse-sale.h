/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that a till sends to a sealed virtual purse. */
#ifndef SIM_CARDS_PURSE_SALE_H
#define SIM_CARDS_PURSE_SALE_H

#include "sim/cards/purse-state.h"

uint16_t card_purse_begin(const struct card_purse_call *call);
uint16_t card_purse_commit(const struct card_purse_call *call);
uint16_t card_purse_display(const struct card_purse_call *call);
uint16_t card_purse_log(const struct card_purse_call *call);

#endif
