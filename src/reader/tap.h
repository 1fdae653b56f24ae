/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Rule 15: a tap is a card that a person has put down. A card also seems to leave and come back
 * when it loses the field for an instant, when its reader misses a question or is plugged in again,
 * and when pcscd restarts. So the card that lay on a reader counts again only after that reader has
 * been seen empty for longer than one of pcscd's polls. A card with another serial counts at once.
 */
#ifndef READER_TAP_H
#define READER_TAP_H

#include "reader/watch.h"

enum last_card { NO_LAST_CARD, LAST_CARD_UNKNOWN, LAST_CARD_KNOWN };

/* The card that is no tap on one reader. All zeros lets any card count. */
struct tap_guard {
	enum last_card last;
	sc_serial_number_t serial;
};

/* Begins a wait. Unless the reader is empty, the next card on it is taken to have lain there. */
void tap_begin(struct tap_guard *guard, const struct sighting *sighting);
/* Takes in a look at the reader. */
void tap_watch(struct tap_guard *guard, const struct sighting *sighting);
/* Tells when the next look is due, by clock_ms, or gives 0. */
int64_t tap_next_look(const struct tap_guard *guard, const struct sighting *sighting);
/* Says whether this card is a tap. Either way, it becomes the one that lies there. */
bool tap_take(struct tap_guard *guard, const sc_serial_number_t *serial);

#endif
