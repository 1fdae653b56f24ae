/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The one place where money is added up. Each movement becomes postings between two accounts, so
 * the balances always add up to 0. Money flows from the desks over the cards to the tills.
 */
#ifndef AUDIT_LEDGER_H
#define AUDIT_LEDGER_H

#include "wallet/money.h"

/* A receipt or an entry, with the parts of its amount that are not its own till's or desk's. */
struct movement {
	enum t104_transfer_kind kind;
	uint8_t till;
	int64_t amount;
	int64_t due;   /* it goes to the refunds that are due, or for a load comes from them */
	int64_t moved; /* it comes from another card */
	int64_t unexplained; /* nobody answers for it */
	int64_t jump;        /* what else changed the card's balance since the receipt before */
};

/* What a till or a desk did. Each sum is positive in the ordinary course of things. */
struct till_sums {
	int64_t paid, refunded, loaded, cashed_out;
};

enum ledger_account {
	LEDGER_BROUGHT_FORWARD,
	LEDGER_CARDS,
	LEDGER_DUE,
	LEDGER_UNEXPLAINED,
	LEDGER_ACCOUNTS
};
enum till_line { LINE_PAID, LINE_REFUNDED, LINE_LOADED, LINE_CASHED_OUT, TILL_LINES };

/* It starts as all zeros. */
struct ledger {
	int64_t accounts[LEDGER_ACCOUNTS];
	int64_t tills[T104_NUMBERS][TILL_LINES];
};

/* Gives what the movement adds to its card's balance. */
int64_t movement_change(const struct movement *movement);
void ledger_post(struct ledger *ledger, const struct movement *movement);
/* Takes the postings of a movement out again. */
void ledger_take_out(struct ledger *ledger, const struct movement *movement);
/* Brings an amount forward that an earlier period could not explain. */
void ledger_bring_forward(struct ledger *ledger, int64_t amount);
/*
 * Begins a new period after the movements so far. Once they have all been posted again, only what
 * is on cards or due remains of them, as brought forward.
 */
void ledger_begin_period(struct ledger *ledger);

struct till_sums ledger_till(const struct ledger *ledger, uint8_t till);
struct till_sums ledger_all_tills(const struct ledger *ledger);
int64_t sums_owed(const struct till_sums *sums);
/* Gives the cash that a desk should have taken in, less what it paid out. */
int64_t sums_cash(const struct till_sums *sums);

#endif
