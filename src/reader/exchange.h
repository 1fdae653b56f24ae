/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One command and its whole answer, through readers that speak T=0 or answer by themselves. */
#ifndef READER_EXCHANGE_H
#define READER_EXCHANGE_H

#include "reader/opensc.h"

enum exchange_flag {
	/* It changes nothing, so it may go again: with the right Le, or after an unclear answer. */
	EXCHANGE_READ = 1 << 0,
	/* It is the driver's own, and passes no secure messaging hook. */
	EXCHANGE_PAST_HOOKS = 1 << 1,
};

/* Sends a command and fetches its whole answer. Without EXCHANGE_READ it goes out only once. */
int exchange_apdu(
    sc_card_t *card, const struct command *command, unsigned int flags, struct answer *answer);
/* Fetches what a 61xx holds back, for an answer that came by other means. */
int exchange_finish(sc_card_t *card, struct answer *answer);
/* Sends a SELECT or a read. SC_ERROR_TRANSMIT_FAILED means that its answer stayed unclear. */
int exchange_ask(sc_card_t *card, const struct command *question, struct answer *answer);
/* True for the status words that readers make up, such as 6300. They say nothing of the card. */
bool exchange_is_unclear(uint16_t sw);

#endif
