/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Rules 8 and 9: the keys that a person has checked against the code on a card's screen. */
#ifndef T104_ADMIN_PAIRING_H
#define T104_ADMIN_PAIRING_H

#include "card-t104/link/link.h"
#include "card-t104/settings.h"

enum t104_error pairing_read(const struct settings *settings, const struct t104_identity *card,
    struct t104_pairing *pairing);
/* Checks that the rules of pairing let this card be sent a PIN. */
enum t104_error pairing_check(const struct settings *settings, const struct t104_identity *card);
/* Stores the card's key, if the code is the one that the current channel put on the screen. */
enum t104_error pairing_add(struct link *link, struct cursor code);
/* Adds the paired key of the likeliest serial, and the newest others up to the limit. */
void pairing_suggest(struct candidates *candidates, size_t limit);
/* Counts the card as paired in these settings if it has this key. Nothing is stored. */
void pairing_vouch(
    struct settings *settings, const struct t104_identity *card, const uint8_t key[T104_KEY_LEN]);
enum t104_error pairing_remove(struct cursor serial);

#endif
