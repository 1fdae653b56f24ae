/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card on the reader and what the record knows of it: finding it, and finding its PIN. */
#ifndef ISSUER_TAPPED_CARD_H
#define ISSUER_TAPPED_CARD_H

#include "money/issuer/issuer.h"
#include "money/issuer/record.h"

/* A function that returns false has filled in *error. */
struct tapped_card {
	const struct issuer_caller *caller;
	struct record *record;
	struct failure *error;
	struct wallet *wallet;
	sc_card_t *card;         /* the wallet's */
	struct known_card known; /* the owner clears it */
	bool save_failed;
};

/* Asks the caller for the card, and vouches for it if its key is known. */
bool tapped_connect(struct tapped_card *tapped);
/* Lets the caller pair the card, and fails unless it may then be sent a PIN. */
bool tapped_pair(struct tapped_card *tapped);
const char *tapped_serial(const struct tapped_card *tapped);
/* Passes a warning to the caller. */
void tapped_warn(const struct tapped_card *tapped, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Warns if a spreadsheet would turn this PIN, which a person chose, into other digits. */
void tapped_warn_of_fragile_pin(const struct tapped_card *tapped, struct cursor pin);

/* Looks the card up, vouches for its key, and puts right a row that the PIN log contradicts. */
bool tapped_look_up(struct tapped_card *tapped);
/* Writes what is known of the card to the record. */
bool tapped_save(struct tapped_card *tapped);
/* The same, with this as the card's new state. */
bool tapped_advance(struct tapped_card *tapped, enum card_state state);
/* Saves it where the command can do without, so that a failure is only a warning. */
void tapped_save_or_warn(struct tapped_card *tapped);
/* Logs in with whichever of the known PINs the card has, and gives its role. */
bool tapped_try_pins(struct tapped_card *tapped, enum pin_role *role);
/* The same, and then records that PIN as the only one. */
bool tapped_log_in(struct tapped_card *tapped);

#endif
