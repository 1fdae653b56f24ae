/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card's side of A03. It shares no code with the driver's. */
#ifndef SIM_CARDS_ENVELOPE_H
#define SIM_CARDS_ENVELOPE_H

#include "sim/cards/t104-state.h"

uint16_t envelope_open_channel(struct t104_card *card, struct cursor host_point);
uint16_t envelope_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

#endif
