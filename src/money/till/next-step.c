/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/next-step.h"

bool
sale_may_have_moved(enum sale_state state)
{
	return state != SALE_NONE && state != SALE_NOT_MOVED && state != SALE_REFUSED;
}

static enum sale_step
after_sending(enum sale_state attempt, enum sale_answer answer)
{
	if (attempt == SALE_OPEN && answer == ANSWER_SENT)
		return STEP_AWAIT_CARD;
	if (attempt == SALE_UNTOLD)
		return STEP_TELL;
	if (attempt == SALE_TOLD)
		return END_DONE;
	return sale_may_have_moved(attempt) ? END_UNKNOWN : END_NOT_MOVED;
}

/* Gives the earlier result again, to someone who means the same card. */
static enum sale_step
for_repeat(enum sale_state attempt, enum sale_answer answer)
{
	if (answer == ANSWER_NONE)
		return STEP_ASK_WHICH_CARD;
	return attempt == SALE_REFUSED ? END_REFUSED_BEFORE : after_sending(attempt, answer);
}

/*
 * A try that never reached the card is made again. So is a refused refund, which has no other id.
 */
static enum sale_step
for_allowed(enum sale_request request, enum sale_state attempt, const struct sale_history *history,
    enum sale_answer answer)
{
	if (history->other_card || answer == ANSWER_OTHER_CARD)
		return END_OTHER_CARD;
	if (attempt == SALE_REFUSED ? request == REQUEST_SALE :
				      sale_may_have_moved(attempt) && attempt != SALE_OPEN)
		return for_repeat(attempt, answer);
	if (attempt == SALE_OPEN || history->original == SALE_OPEN)
		return STEP_TAKE_CARD;
	if (answer == ANSWER_ADMITTED)
		return STEP_SEND;
	return answer == ANSWER_TAKEN ? STEP_ADMIT : STEP_TAKE_CARD;
}

enum sale_step
sale_next_step(
    enum sale_request request, const struct sale_history *history, enum sale_answer answer)
{
	const bool refund = request == REQUEST_REFUND;
	const enum sale_state attempt = refund ? history->refund : history->original;

	/* Any other failure would say that no money moved. */
	if (answer == ANSWER_FAILED)
		return attempt == SALE_OPEN || attempt == SALE_UNTOLD ? END_UNKNOWN : END_FAILED;
	if (answer == ANSWER_SENT || answer == ANSWER_AWAITED)
		return after_sending(attempt, answer);
	if (history->misfit)
		return END_MISFIT;
	if (refund && history->original == SALE_NONE)
		return END_NO_ORIGINAL;
	if (refund && history->original == SALE_UNKNOWN)
		return END_ORIGINAL_UNKNOWN;
	if (refund && !sale_may_have_moved(history->original))
		return END_ORIGINAL_NOT_MOVED;
	if (!refund && history->original != SALE_NONE && sale_may_have_moved(history->refund))
		return END_REFUNDED;
	if (!refund && history->repaid)
		return END_REPAID;
	return for_allowed(request, attempt, history, answer);
}
