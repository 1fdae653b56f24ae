/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual purse's use of the OpenAPI: its container, the three slots and the display. */
#ifndef SIM_CARDS_PURSE_SCREEN_H
#define SIM_CARDS_PURSE_SCREEN_H

#include "sim/cards/purse-state.h"

uint16_t card_purse_register(const struct card_purse_call *call);
uint16_t card_purse_redraw(const struct card_purse_call *call);
/* Writes the slots, and notes in the purse whether that worked. */
void card_purse_mirror(struct card_purse *purse, struct platform *platform);
bool card_purse_show(
    const struct card_purse *purse, struct platform *platform, struct cursor digits);

#endif
