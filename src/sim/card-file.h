/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A virtual card as text: a version line, then name=value lines. See t104-sim(1). */
#ifndef SIM_CARD_FILE_H
#define SIM_CARD_FILE_H

#include "sim/cards/card.h"

/*
 * The versions differ only for a T104. In version 1, every one is the guide's card. Before version
 * 3, every purse is of version 1.
 */
enum { CARD_FILE_VERSION = 3, CARD_FILE_MAX = 65536 };

void card_file_write(struct writer *out, const struct card *card);
/* These say in why what is wrong. */
bool card_file_read(struct cursor text, struct card *card, struct writer *why);
bool card_file_set(struct cursor line, struct card *card, struct writer *why);

#endif
