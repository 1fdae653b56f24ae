/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The audit's sums: for each till, for each desk, and in all. */
#include "tools/t104/audit/audit.h"

struct signed_amount {
	char text[T104_AMOUNT_TEXT_MAX + 1];
};

/* A sum falls below zero if receipts are missing, or an earlier period's sale is refunded. */
static struct signed_amount
signed_amount_of(int64_t hundredths)
{
	struct signed_amount amount;
	struct writer out = writer_over(amount.text, sizeof(amount.text));

	writer_printf(&out, "%s", hundredths < 0 ? "-" : "");
	t104_print_amount(&out, T104_PURSE, (uint64_t)(hundredths < 0 ? -hundredths : hundredths));
	return amount;
}

static void
show_count(struct cli *cli, const char *key, const char *label, bool printed, int64_t count)
{
	cli_set(cli, key, json_integer(count));
	if (printed)
		cli_say(cli, "%-17s  %12lld\n", label, (long long)count);
}

static void
show_sum(struct cli *cli, const char *key, const char *label, bool printed, int64_t sum)
{
	put_amount(cli->result, key, (uint64_t)sum);
	if (printed)
		cli_say(cli, "%-17s  %12s\n", label, signed_amount_of(sum).text);
}

/* A row of either table has what came in, what went out, and their difference. */
static void
show_row(struct cli *cli, json_t *object, const char *const keys[3], int64_t in, int64_t out)
{
	const int64_t amounts[] = { in, out, in - out };

	for (size_t i = 0; i < COUNT_OF(amounts); i++) {
		put_amount(object, keys[i], (uint64_t)amounts[i]);
		cli_say(cli, "  %12s", signed_amount_of(amounts[i]).text);
	}
	cli_say(cli, "\n");
}

/* After a statement, an old journal alone gives a till no row. */
static bool
is_in_use(const struct books *books, const struct till_account *account)
{
	return (books->period == 1 ? account->has_entries : account->expected) ||
	    account->receipts > 0 || account->paid != 0 || account->loaded != 0 ||
	    account->cashed_out != 0;
}

static void
show_tills(struct cli *cli, const struct books *books)
{
	static const char *const keys[] = { "paid", "refunded", "owed" };

	cli_set(cli, "tills", json_array());
	cli_say(
	    cli, "\n%6s  %10s  %12s  %12s  %12s\n", "Till", "Receipts", "Paid", "Refunded", "Owed");
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_account *const account = &books->tills[till];
		const bool is_desk = t104_desk_of((uint8_t)till) != 0;
		json_t *object;

		if (is_desk ? account->paid == 0 && account->refunded == 0 :
			      !is_in_use(books, account))
			continue;
		object = json_pack(
		    "{si sI}", "till", (int)till, "receipts", (json_int_t)account->receipts);
		put_desk(object, (uint8_t)till);
		if (is_desk)
			cli_say(cli, "%6s", till_name_of((uint8_t)till).text);
		else
			cli_say(cli, "%6zu", till);
		cli_say(cli, "  %10lld", (long long)account->receipts);
		show_row(cli, object, keys, account->paid, account->refunded);
		cli_append(cli, "tills", object);
	}
}

static void
show_desks(struct cli *cli, const struct books *books)
{
	static const char *const keys[] = { "loaded", "cashed_out", "cash" };

	cli_set(cli, "desks", json_array());
	cli_say(cli, "\n%6s  %10s  %12s  %12s  %12s\n", "Desk", "Receipts", "Loaded", "Cashed out",
	    "Cash");
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_account *const account = &books->tills[till];
		const unsigned int desk = t104_desk_of((uint8_t)till);
		json_t *object;

		if (!t104_handles_cash((uint8_t)till) || !is_in_use(books, account))
			continue;
		object = json_pack("{si si sI}", "desk", (int)desk, "till", (int)till, "receipts",
		    (json_int_t)account->receipts);
		cli_say(cli, "%6u  %10lld", desk, (long long)account->receipts);
		show_row(cli, object, keys, account->loaded, account->cashed_out);
		cli_append(cli, "desks", object);
	}
}

void
show_sums(struct cli *cli, const struct books *books)
{
	const struct till_account total = books_total(books);
	const int64_t unexplained = books_unexplained(books);
	const bool after = books->period > 1;

	show_count(cli, "period", "Period", after, books->period);
	if (after)
		cli_say(cli, "Since %25s\n", moment_of(books->since).text);
	show_count(cli, "cards", "Cards", true, (int64_t)books->cards);
	show_count(cli, "receipts", "Receipts", true, total.receipts);
	show_count(cli, "skipped", "Skipped entries", books->skipped > 0, (int64_t)books->skipped);
	show_tills(cli, books);
	show_desks(cli, books);
	cli_say(cli, "\n");
	show_sum(cli, "owed", "  Owed to tills", true, account_owed(&total));
	show_sum(cli, "cashed_out", "+ Cashed out", total.cashed_out != 0, total.cashed_out);
	show_sum(cli, "on_cards", "+ Still on cards", true, books->on_cards);
	show_sum(cli, "refunds_due", "+ Refunds due", true, books->refunds_due);
	show_sum(cli, "unexplained", "+ Unexplained", unexplained != 0, unexplained);
	show_sum(cli, "brought_forward", "- Brought forward", after, books->brought_forward);
	show_sum(cli, "loaded", "= Loaded", true, total.loaded);
	put_amount(cli->result, "found_late", (uint64_t)books->found_late);
	if (books->found_late != 0)
		cli_say(cli,
		    "\nOf what is brought forward, %s was unexplained until its receipts turned up.\n",
		    signed_amount_of(books->found_late).text);
}
