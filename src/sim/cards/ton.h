/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The TON Wallet applet from the factory to activation. Seed, PIN and signing are not modelled. */
#ifndef SIM_CARDS_TON_H
#define SIM_CARDS_TON_H

#include "sim/cards/apdu.h"

enum { TON_FAILURES_MAX = 20 };

struct ton_card {
	BLOB(1) state;
	uint32_t failures;
	BLOB(24) serial;
	BLOB(128) password; /* both encrypted */
	BLOB(32) secret;
	bool selected;
};

void ton_card_create(struct ton_card *card);
uint16_t ton_card_process(struct ton_card *card, const struct apdu *apdu, struct writer *reply);

#endif
