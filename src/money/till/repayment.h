/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A payment can be given back at its till, or by a desk's load. It must not be given back by both.
 * This goes by receipts alone, and so holds without a journal too.
 */
#ifndef TILL_REPAYMENT_H
#define TILL_REPAYMENT_H

#include "money/error.h"
#include "wallet/purse/protocol.h"
#include "wallet/wallet.h"

/* Receipts of one card, each once: its log, oldest first, and any that a journal adds. */
struct card_log {
	struct t104_receipt receipts[2 * PURSE_RING];
	size_t count;
	struct t104_receipt last; /* this till's, which may have left the log */
};

/* No purse has this life. */
enum { NO_LIFE = 1 };

void card_log_add(struct card_log *log, const struct t104_receipt *receipt);
/* Gives the life of the purse whose log it is, or NO_LIFE if it has no receipts. */
uint16_t card_log_life(const struct card_log *log);
/* Reads the purse's log. If a visitor is given, it sees each entry too. */
error_code card_log_read(
    struct wallet *wallet, struct card_log *log, log_visitor *visit, void *context);

/* Says whether the transfer gives back something of this card's, so that its log must be read. */
bool repayment_is_meant(const struct wallet *wallet, const struct t104_transfer *wanted);
/* Finds the payment or cash-out that it gives back, or gives NULL. */
const struct t104_receipt *repayment_find(
    const struct t104_transfer *wanted, const struct card_log *log);
/* Adds up what the log gives back of a payment or cash-out, apart from the sale with this id. */
uint64_t repayment_given(const char *serial, const struct t104_receipt *payment,
    const struct card_log *log, const char *id);
/* Fails if the transfer would give back more than was paid. */
bool repayment_check(const char *serial, const struct t104_transfer *wanted,
    const struct card_log *log, struct failure *error);

#endif
