/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finding out from the journal whether the balance of the purse on the reader was moved away. */
#ifndef TILL_REPLACED_H
#define TILL_REPLACED_H

#include "money/till/till.h"

struct replacement {
	struct journal_entry load; /* the last that may have moved it, or number 0 */
	uint64_t moved;            /* by those that are known to have gone through */
};

/* It asks the till's card only if the journal has a load for its serial. */
bool replacement_find(struct till *till, struct replacement *replacement, struct failure *error);

#endif
