/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/ledger.h"

static void
transfer(int64_t *from, int64_t *to, int64_t amount)
{
	*from -= amount;
	*to += amount;
}

int64_t
movement_change(const struct movement *movement)
{
	return t104_kind_debits(movement->kind) ? -movement->amount : movement->amount;
}

/* What is moved from one card to another needs no posting. */
static void
post(struct ledger *ledger, const struct movement *movement, int64_t sign)
{
	static const enum till_line lines[] = { [T104_PAY] = LINE_PAID,
		[T104_REFUND] = LINE_REFUNDED,
		[T104_LOAD] = LINE_LOADED,
		[T104_LOAD_REFUND] = LINE_LOADED,
		[T104_CASH_OUT] = LINE_CASHED_OUT };
	const int64_t own =
	    movement->amount - movement->due - movement->moved - movement->unexplained;
	const int64_t outwards = t104_kind_debits(movement->kind) ? sign : -sign;
	int64_t *const cards = &ledger->accounts[LEDGER_CARDS];
	int64_t *const unexplained = &ledger->accounts[LEDGER_UNEXPLAINED];

	transfer(cards, &ledger->tills[movement->till][lines[movement->kind]], outwards * own);
	transfer(cards, &ledger->accounts[LEDGER_DUE], outwards * movement->due);
	transfer(cards, unexplained, outwards * movement->unexplained);
	transfer(unexplained, cards, sign * movement->jump);
}

void
ledger_post(struct ledger *ledger, const struct movement *movement)
{
	post(ledger, movement, 1);
}

void
ledger_take_out(struct ledger *ledger, const struct movement *movement)
{
	post(ledger, movement, -1);
}

void
ledger_bring_forward(struct ledger *ledger, int64_t amount)
{
	transfer(&ledger->accounts[LEDGER_BROUGHT_FORWARD], &ledger->accounts[LEDGER_UNEXPLAINED],
	    amount);
}

void
ledger_begin_period(struct ledger *ledger)
{
	int64_t *const accounts = ledger->accounts;

	for (size_t till = 0; till < T104_NUMBERS; till++)
		for (size_t line = 0; line < TILL_LINES; line++)
			ledger->tills[till][line] = -ledger->tills[till][line];
	accounts[LEDGER_UNEXPLAINED] = -accounts[LEDGER_UNEXPLAINED];
	accounts[LEDGER_BROUGHT_FORWARD] = -accounts[LEDGER_CARDS] - accounts[LEDGER_DUE];
	accounts[LEDGER_CARDS] = accounts[LEDGER_DUE] = 0;
}

struct till_sums
ledger_till(const struct ledger *ledger, uint8_t till)
{
	const int64_t *const lines = ledger->tills[till];

	return (struct till_sums){ lines[LINE_PAID], -lines[LINE_REFUNDED], -lines[LINE_LOADED],
		lines[LINE_CASHED_OUT] };
}

struct till_sums
ledger_all_tills(const struct ledger *ledger)
{
	struct till_sums total = { 0 };

	for (size_t till = 0; till < T104_NUMBERS; till++) {
		const struct till_sums sums = ledger_till(ledger, (uint8_t)till);

		total.paid += sums.paid;
		total.refunded += sums.refunded;
		total.loaded += sums.loaded;
		total.cashed_out += sums.cashed_out;
	}
	return total;
}

int64_t
sums_owed(const struct till_sums *sums)
{
	return sums->paid - sums->refunded;
}

int64_t
sums_cash(const struct till_sums *sums)
{
	return sums->loaded - sums->cashed_out;
}
