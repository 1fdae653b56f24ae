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
/* Says that the journal did not take a result that nobody acts on, so that it is no failure. */
void till_warn_unstored(const struct till *till, const struct failure *error);

/*
 * choose-id.c. Finds the card, and gives the transfer an id. A failure may leave an earlier entry.
 */
bool till_choose_id(struct till *till, struct journal_entry *entry, struct failure *error);

/* send.c */
enum send_result {
	SEND_MADE,    /* the entry has the result, and the failure any cause */
	SEND_PUT_OFF, /* nothing was sent, since the journal has changed; look at it again */
	SEND_FAILED,  /* if the entry is open, the money moved and the journal does not say so */
};

/* Moves money on the till's card, between the entry's intent and its result in the journal. */
enum send_result till_send(struct till *till, struct journal_entry *entry, struct failure *error);

/* clock.c. Warns if the clock is behind the journal, once for each till. */
void till_check_clock(struct till *till);

/* settle.c */
/*
 * Settles the open entries of the till's card. It gives no advice on the one with this number,
 * which the caller is about to finish.
 */
bool till_settle_card(struct till *till, int64_t in_hand, struct failure *error);
/* Waits for the card of an entry that was cut off just now, and settles it if the card comes. */
void till_await_second_tap(struct till *till, struct journal_entry *entry);

#endif
