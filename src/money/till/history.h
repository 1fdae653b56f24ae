/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What is known under a sale's id, and whether that lets the sale go on. */
#ifndef TILL_HISTORY_H
#define TILL_HISTORY_H

#include "money/till/till.h"

/* An entry that is not there has the number 0. */
struct history {
	struct journal_entry original; /* the load, payment or cash-out */
	struct journal_entry refund;   /* the latest try at giving it back */
	struct journal_entry attempt;  /* whichever of the two is asked for now */
};

/*
 * Looks the id up, and fails if the sale does not fit what is there. It completes a refund from its
 * original, which may make it the refund of a load.
 */
bool history_read(struct till *till, struct t104_transfer *wanted, struct history *history,
    struct failure *error);
/* Refuses a sale because its id belongs to a sale on another card. */
bool history_refuse_card(const struct journal_entry *owner, struct failure *error);

#endif
