/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The sales that were cut off and went through, and that nobody has finished or given back. */
#ifndef TILL_UNFINISHED_H
#define TILL_UNFINISHED_H

#include "money/till/till.h"

/* Gives what is left of such a payment, cash-out or load for cash, and 0 for any other entry. */
bool unfinished_rest(
    struct till *till, const struct journal_entry *sale, uint64_t *rest, struct failure *error);
/* Moves *sale on to the next that has something left, on that card or, for NULL, on any. */
bool unfinished_next(struct till *till, const char *serial, struct journal_entry *sale,
    uint64_t *rest, struct failure *error);
/* Makes the transfer by which this till gives back a payment or cash-out that is due. */
bool unfinished_plan_refund(struct till *till, const struct journal_entry *sale, uint64_t rest,
    struct t104_transfer *refund, struct failure *error);

#endif
