/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The purse applet, as docs/purse/protocol.md describes it. It shares no code with the driver. */
#ifndef SIM_CARDS_PURSE_H
#define SIM_CARDS_PURSE_H

#include "sim/cards/purse-state.h"

/* Makes it a new purse of the newest version, not yet issued. */
void card_purse_install(struct card_purse *purse);
uint16_t card_purse_select(
    struct card_purse *purse, struct platform *platform, struct writer *reply);
uint16_t card_purse_process(struct card_purse *purse, struct platform *platform,
    const struct apdu *apdu, struct writer *reply);

#endif
