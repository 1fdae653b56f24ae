/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The management applet's commands, in their plain form. */
#ifndef SIM_CARDS_MANAGEMENT_H
#define SIM_CARDS_MANAGEMENT_H

#include "sim/cards/t104-state.h"

uint16_t management_info(const struct t104_card *card, struct writer *reply);
uint16_t management_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

#endif
