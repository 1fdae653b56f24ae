/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The virtual purse's rules for money. */
#ifndef SIM_CARDS_PURSE_MONEY_H
#define SIM_CARDS_PURSE_MONEY_H

#include "sim/cards/purse-state.h"

/* Carries out the body of a COMMIT. With ISO_OK, the answer is that receipt. */
uint16_t card_purse_move(
    struct card_purse *purse, uint8_t till, struct cursor body, struct card_receipt *answer);
/* The receipt of a load, a cash-out or a load's refund with this sale, or all zeros. */
struct card_receipt card_purse_desk_receipt(const struct card_purse *purse, struct cursor sale);

#endif
