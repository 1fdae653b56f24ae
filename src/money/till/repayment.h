/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A payment can be given back at its till, or by a desk's load. It must not be given back by both.
 */
#ifndef TILL_REPAYMENT_H
#define TILL_REPAYMENT_H

#include "money/till/till.h"

/*
 * If the transfer gives anything back, this reads and keeps the card's log. It fails if the log
 * shows that the payment would then be given back by more than its amount.
 */
bool repayment_check(struct till *till, const struct t104_transfer *wanted, struct failure *error);
/* Tells whether the journal has kept the receipt of a desk's load that gave this sale back. */
bool repayment_is_known(struct till *till, const struct journal_entry *sale);

#endif
