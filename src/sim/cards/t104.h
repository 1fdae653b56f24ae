/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A virtual T104: the management applet, its secure channel, and the wallets beside it. */
#ifndef SIM_CARDS_T104_H
#define SIM_CARDS_T104_H

#include "sim/cards/t104-state.h"

enum wallet_setup { WALLET_READY, WALLET_FACTORY, WALLET_ABSENT, WALLET_NEW_PURSE, WALLET_BLANK };

bool t104_card_create(struct t104_card *card, enum wallet_setup setup);
void t104_card_power_off(struct t104_card *card);
/* What switching it off does, also to a card whose battery carries it through a reset. */
void t104_card_clear_ram(struct t104_card *card);
uint16_t t104_card_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

#endif
