/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The packages and applets on a virtual T104. The two wallets' packages bring their models to
 * life, and any other makes applets that do nothing.
 */
#ifndef SIM_CARDS_MANAGER_CONTENT_H
#define SIM_CARDS_MANAGER_CONTENT_H

#include "sim/cards/t104-state.h"

struct cursor manager_aid(void);
/* True if this SELECT names an applet that does nothing. */
bool content_selects_idle_applet(const struct card_manager *manager, const struct apdu *apdu);

/* The commands, beneath their secure channel. */
uint16_t content_get_status(struct t104_card *card, const struct apdu *apdu, struct writer *reply);
uint16_t content_install(struct t104_card *card, const struct apdu *apdu);
uint16_t content_load(struct t104_card *card, const struct apdu *apdu);
uint16_t content_delete(struct t104_card *card, const struct apdu *apdu);

#endif
