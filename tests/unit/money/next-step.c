/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Every combination of request, history and answer, against a table and against the rules. */
#include "money/till/next-step.h"

#include "../../support/vectors.h"

#define BIT(value) (1U << (value))
#define ANY (~0U)

enum { STATES = SALE_TOLD + 1, ANSWERS = ANSWER_FAILED + 1, REQUESTS = 2, FLAGS = 8 };
enum { MISFIT = 1, OTHER_CARD = 2, REPAID = 4 };
enum {
	SALE = BIT(REQUEST_SALE),
	REFUND = BIT(REQUEST_REFUND),
	NONE = BIT(SALE_NONE),
	OPEN = BIT(SALE_OPEN),
	NOT_MOVED = BIT(SALE_NOT_MOVED),
	REFUSED = BIT(SALE_REFUSED),
	UNKNOWN = BIT(SALE_UNKNOWN),
	UNTOLD = BIT(SALE_UNTOLD),
	TOLD = BIT(SALE_TOLD),
	MAY_HAVE_MOVED = OPEN | UNKNOWN | UNTOLD | TOLD,
	AFTER_SENDING = BIT(ANSWER_SENT) | BIT(ANSWER_AWAITED),
};

/* The first row that fits counts. The attempt is the original, or for a refund the refund. */
static const struct row {
	unsigned int requests, attempts, originals, refunds, answers;
	unsigned int flag; /* that must be set, or 0 */
	enum sale_step step;
} table[] = {
	/* clang-format off */
	{ ANY, OPEN | UNTOLD, ANY, ANY, BIT(ANSWER_FAILED), 0, END_UNKNOWN },
	{ ANY, ANY, ANY, ANY, BIT(ANSWER_FAILED), 0, END_FAILED },

	{ ANY, OPEN, ANY, ANY, BIT(ANSWER_SENT), 0, STEP_AWAIT_CARD },
	{ ANY, OPEN | UNKNOWN, ANY, ANY, AFTER_SENDING, 0, END_UNKNOWN },
	{ ANY, UNTOLD, ANY, ANY, AFTER_SENDING, 0, STEP_TELL },
	{ ANY, TOLD, ANY, ANY, AFTER_SENDING, 0, END_DONE },
	{ ANY, ANY, ANY, ANY, AFTER_SENDING, 0, END_NOT_MOVED },

	{ ANY, ANY, ANY, ANY, ANY, MISFIT, END_MISFIT },
	{ REFUND, ANY, NONE, ANY, ANY, 0, END_NO_ORIGINAL },
	{ REFUND, ANY, UNKNOWN, ANY, ANY, 0, END_ORIGINAL_UNKNOWN },
	{ REFUND, ANY, NOT_MOVED | REFUSED, ANY, ANY, 0, END_ORIGINAL_NOT_MOVED },
	{ SALE, ANY, ~(unsigned int)NONE, MAY_HAVE_MOVED, ANY, 0, END_REFUNDED },
	{ SALE, ANY, ANY, ANY, ANY, REPAID, END_REPAID },
	{ ANY, ANY, ANY, ANY, ANY, OTHER_CARD, END_OTHER_CARD },
	{ ANY, ANY, ANY, ANY, BIT(ANSWER_OTHER_CARD), 0, END_OTHER_CARD },

	{ ANY, UNKNOWN | UNTOLD | TOLD, ANY, ANY, BIT(ANSWER_NONE), 0, STEP_ASK_WHICH_CARD },
	{ SALE, REFUSED, ANY, ANY, BIT(ANSWER_NONE), 0, STEP_ASK_WHICH_CARD },
	{ SALE, REFUSED, ANY, ANY, ANY, 0, END_REFUSED_BEFORE },
	{ ANY, UNKNOWN, ANY, ANY, ANY, 0, END_UNKNOWN },
	{ ANY, UNTOLD, ANY, ANY, ANY, 0, STEP_TELL },
	{ ANY, TOLD, ANY, ANY, ANY, 0, END_DONE },

	{ ANY, OPEN, ANY, ANY, ANY, 0, STEP_TAKE_CARD },
	{ ANY, ANY, OPEN, ANY, ANY, 0, STEP_TAKE_CARD },
	{ ANY, ANY, ANY, ANY, BIT(ANSWER_NONE) | BIT(ANSWER_OWN_CARD), 0, STEP_TAKE_CARD },
	{ ANY, ANY, ANY, ANY, BIT(ANSWER_TAKEN), 0, STEP_ADMIT },
	{ ANY, ANY, ANY, ANY, BIT(ANSWER_ADMITTED), 0, STEP_SEND },
	/* clang-format on */
};

struct combination {
	enum sale_request request;
	struct sale_history history;
	enum sale_answer answer;
	enum sale_state attempt;
	unsigned int flags;
};

enum { COMBINATIONS = REQUESTS * STATES * STATES * ANSWERS * FLAGS };

static unsigned int
take_digit(unsigned int *number, unsigned int base)
{
	const unsigned int digit = *number % base;

	*number /= base;
	return digit;
}

static struct combination
combination_of(unsigned int number)
{
	struct combination each = { (enum sale_request)take_digit(&number, REQUESTS) };

	each.history.original = (enum sale_state)take_digit(&number, STATES);
	each.history.refund = (enum sale_state)take_digit(&number, STATES);
	each.answer = (enum sale_answer)take_digit(&number, ANSWERS);
	each.flags = take_digit(&number, FLAGS);
	each.history.misfit = (each.flags & MISFIT) != 0;
	each.history.other_card = (each.flags & OTHER_CARD) != 0;
	each.history.repaid = (each.flags & REPAID) != 0;
	each.attempt = each.request == REQUEST_REFUND ? each.history.refund : each.history.original;
	return each;
}

static bool
fits(const struct row *row, const struct combination *each)
{
	return (row->requests & BIT(each->request)) != 0 &&
	    (row->attempts & BIT(each->attempt)) != 0 &&
	    (row->originals & BIT(each->history.original)) != 0 &&
	    (row->refunds & BIT(each->history.refund)) != 0 &&
	    (row->answers & BIT(each->answer)) != 0 && (row->flag & ~each->flags) == 0;
}

static void
each_combination_takes_the_step_of_its_row(void **state)
{
	bool used[COUNT_OF(table)] = { false };

	(void)state;
	for (unsigned int number = 0; number < COMBINATIONS; number++) {
		const struct combination each = combination_of(number);
		size_t row = 0;

		while (row < COUNT_OF(table) - 1 && !fits(&table[row], &each))
			row++;
		assert_true(fits(&table[row], &each));
		used[row] = true;
		if (sale_next_step(each.request, &each.history, each.answer) != table[row].step)
			fail_msg("combination %u does not take the step of row %zu", number, row);
	}
	for (size_t row = 0; row < COUNT_OF(table); row++)
		assert_true(used[row]);
}

static void
money_moves_once_and_nothing_untrue_is_told(void **state)
{
	(void)state;
	for (unsigned int number = 0; number < COMBINATIONS; number++) {
		const struct combination each = combination_of(number);
		const enum sale_step step =
		    sale_next_step(each.request, &each.history, each.answer);
		const bool may_have_moved = (BIT(each.attempt) & MAY_HAVE_MOVED) != 0;

		if (step == STEP_SEND) {
			assert_false(
			    may_have_moved || each.history.misfit || each.history.other_card);
			assert_int_equal(each.answer, ANSWER_ADMITTED);
			assert_true(each.request == REQUEST_SALE ||
			    (BIT(each.history.original) & (UNTOLD | TOLD)) != 0);
		}
		if (step == END_DONE)
			assert_int_equal(each.attempt, SALE_TOLD);
		if (step == END_NOT_MOVED || step == END_REFUSED_BEFORE)
			assert_false(may_have_moved);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_combination_takes_the_step_of_its_row),
		cmocka_unit_test(money_moves_once_and_nothing_untrue_is_told),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
