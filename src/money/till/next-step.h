/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The state machine of a sale. It reads no file and asks no card: sale.c takes the steps. */
#ifndef TILL_NEXT_STEP_H
#define TILL_NEXT_STEP_H

#include <stdbool.h>

enum sale_request { REQUEST_SALE, REQUEST_REFUND };

/* What came of the latest try at something. */
enum sale_state {
	SALE_NONE,
	SALE_OPEN,
	SALE_NOT_MOVED,
	SALE_REFUSED,
	SALE_UNKNOWN,
	SALE_UNTOLD, /* the money moved, and the cashier has not been told */
	SALE_TOLD,
};

/* What is known under the request's id. */
struct sale_history {
	enum sale_state original; /* the load, payment or cash-out */
	enum sale_state refund;
	bool misfit;     /* the request has another kind, amount, till or wallet than these allow */
	bool other_card; /* the card that was taken is not the original's */
	bool repaid;     /* a desk has given the original back with a load */
};

/* How far this call has come with the card. */
enum sale_answer {
	ANSWER_NONE,
	ANSWER_OWN_CARD,   /* a repeat is meant for the original's card, which need not be there */
	ANSWER_OTHER_CARD, /* it is meant for another */
	ANSWER_TAKEN,      /* the card is there, and settled */
	ANSWER_ADMITTED,
	ANSWER_SENT,    /* the history now has this call's own try */
	ANSWER_AWAITED, /* that was cut off, and the wait for a second tap is over */
	ANSWER_FAILED,
};

enum sale_step {
	STEP_ASK_WHICH_CARD,
	STEP_TAKE_CARD,
	STEP_ADMIT,
	STEP_SEND,
	STEP_AWAIT_CARD,
	STEP_TELL,
	/* The rest end the sale. */
	END_DONE,
	END_NOT_MOVED,
	END_UNKNOWN,
	END_FAILED,
	END_REFUSED_BEFORE,
	END_MISFIT,
	END_OTHER_CARD,
	END_REFUNDED,
	END_REPAID,
	END_NO_ORIGINAL,
	END_ORIGINAL_UNKNOWN,
	END_ORIGINAL_NOT_MOVED,
};

bool sale_may_have_moved(enum sale_state state);
enum sale_step sale_next_step(
    enum sale_request request, const struct sale_history *history, enum sale_answer answer);

#endif
