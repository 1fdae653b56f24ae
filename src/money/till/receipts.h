/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The receipts of the till's card, and which of them the journal has. */
#ifndef TILL_RECEIPTS_H
#define TILL_RECEIPTS_H

#include "money/till/repayment.h"
#include "money/till/till.h"

/* Sets *missing if there is such a receipt, and the journal has neither made nor kept it. */
bool receipt_is_missing(
    struct till *till, const struct t104_receipt *receipt, bool *missing, struct failure *error);
/* Stores a missing receipt for the audit, as one that was only seen. */
bool receipt_keep(struct till *till, const struct t104_receipt *receipt, struct failure *error);
/* Keeps all of a log that was read. */
bool receipts_store_log(struct till *till, const struct card_log *log, struct failure *error);
/* Reads the card's log, and keeps all of it. */
bool receipts_keep_log(struct till *till, struct card_log *log, struct failure *error);
/* Adds to a log the desks' loads for this payment that the journal has. */
void receipts_add_repayments(struct till *till, const char *serial,
    const struct t104_receipt *payment, struct card_log *log);
/* Tells whether the journal has the receipt of a desk's load that gave this sale back. */
bool receipts_show_repayment(struct till *till, const struct journal_entry *sale);

#endif
