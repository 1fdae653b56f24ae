/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A card as seen over T=0, which carries data one way at a time (ISO 7816-3). */
#ifndef SIM_T0_H
#define SIM_T0_H

#include "sim/cards/card.h"

/* Like card_process. */
void t0_process(struct card *card, struct cursor command, struct writer *reply);

#endif
