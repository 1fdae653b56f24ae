/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the journal knows under a sale's id, and the words for a sale that it does not allow. */
#ifndef TILL_HISTORY_H
#define TILL_HISTORY_H

#include "money/till/next-step.h"
#include "money/till/till.h"

/* An entry that is not there has the number 0. */
struct history {
	struct journal_entry original; /* the load, payment or cash-out */
	struct journal_entry refund;   /* the latest try at giving it back */
	struct sale_history summary;
	struct failure misfit; /* if the summary has one */
};

enum sale_state state_of_entry(const struct journal_entry *entry);
/*
 * Looks the id up, and spells it if it names a purpose. It completes a refund from its original,
 * which may make it the refund of a load.
 */
bool history_read(struct till *till, struct t104_transfer *wanted, struct history *history,
    struct failure *error);
/* Describes an end from END_REFUSED_BEFORE on, and returns false. */
bool history_refuse(
    const struct history *history, enum sale_step end, const char *id, struct failure *error);

#endif
