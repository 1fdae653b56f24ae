/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The steps of a sale that the files of src/money/till share. */
#ifndef TILL_STEPS_H
#define TILL_STEPS_H

#include "money/till/till.h"

/* till.c */
const char *till_serial(const struct till *till);
/* Deals with a failure of the journal. A strict till fails; any other warns and goes on without. */
bool till_survives(struct till *till, const struct failure *error);
/* Notes how far the journal goes. Call it before looking for anything there. */
bool till_look(struct till *till, struct failure *error);
/* Fails if the blocklist has the till's card, or cannot be read. */
bool till_check_blocklist(const struct till *till, struct failure *error);
/* Sets the entry's state from the driver's verdict. */
void till_judge(struct journal_entry *entry, error_code verdict);
/* Says that the journal did not take a result. The result stands, so that is no failure. */
void till_warn_unstored(const struct till *till, const struct failure *error);

/* clock.c. Warns if the clock is behind the journal, once for each till. */
void till_check_clock(struct till *till);

/* settle.c */
/* Does what till_take_card does, for a caller who has looked at the journal already. */
bool till_settle_card(struct till *till, struct wallet *wallet, struct failure *error);
/* Waits for the card of an entry that was cut off just now, and settles it if the card comes. */
void till_await_second_tap(struct till *till, struct journal_entry *entry);

#endif
