/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The receipts of the till's card, and which of them the journal has. */
#ifndef TILL_RECEIPTS_H
#define TILL_RECEIPTS_H

#include "money/till/till.h"
#include "wallet/purse/protocol.h"

/* The purse's newest receipts, oldest first. */
struct card_log {
	struct t104_receipt receipts[PURSE_RING];
	size_t count;
};

/* Sets *missing if there is such a receipt, and the journal has neither made nor kept it. */
bool receipt_is_missing(
    struct till *till, const struct t104_receipt *receipt, bool *missing, struct failure *error);
/* Stores a missing receipt for the audit, as one that was only seen. */
bool receipt_keep(struct till *till, const struct t104_receipt *receipt, struct failure *error);
/* Reads the card's log, and keeps all of it. */
bool receipts_keep_log(struct till *till, struct card_log *log, struct failure *error);
/* Visits the log of a card that has shown these receipts, and keeps it if there are any. */
bool receipts_visit_log(struct till *till, const struct t104_receipts *receipts, log_visitor *visit,
    void *context, struct failure *error);

#endif
