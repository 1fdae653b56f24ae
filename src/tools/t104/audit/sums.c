/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The audit's sums: for each till, for each desk, and in all. */
#include "tools/t104/audit/audit.h"

#include <string.h>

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

static int
name_width(const struct cli *cli)
{
	size_t width = strlen("desk 1");

	for (size_t till = 0; till < T104_NUMBERS; till++)
		if (strlen(station_name_of(cli, (uint8_t)till)) > width)
			width = strlen(station_name_of(cli, (uint8_t)till));
	return audits_at_office(cli) ? (int)width + 1 : (int)width;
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
is_in_use(const struct books *books, uint8_t till)
{
	const struct till_report *const report = &books->tills[till];
	const struct till_sums sums = ledger_till(&books->ledger, till);

	return (books->period == 1 ? report->has_entries : report->expected) ||
	    report->receipts > 0 || sums.paid != 0 || sums.refunded != 0 || sums.loaded != 0 ||
	    sums.cashed_out != 0;
}

static void
show_tills(struct cli *cli, const struct books *books)
{
	static const char *const keys[] = { "paid", "refunded", "owed" };

	cli_set(cli, "tills", json_array());
	cli_say(cli, "\n%*s  %10s  %12s  %12s  %12s\n", name_width(cli), "Till", "Receipts", "Paid",
	    "Refunded", "Owed");
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_sums sums = ledger_till(&books->ledger, (uint8_t)till);
		const int64_t receipts = books->tills[till].receipts;
		const bool is_desk = t104_desk_of((uint8_t)till) != 0;
		json_t *object;

		if (is_desk ? sums.paid == 0 && sums.refunded == 0 :
			      !is_in_use(books, (uint8_t)till))
			continue;
		object = json_pack("{si sI}", "till", (int)till, "receipts", (json_int_t)receipts);
		put_holder(cli, object, (uint8_t)till);
		if (is_desk || audits_at_office(cli))
			cli_say(cli, "%*s", name_width(cli), till_name_of(cli, (uint8_t)till).text);
		else
			cli_say(cli, "%6zu", till);
		cli_say(cli, "  %10lld", (long long)receipts);
		show_row(cli, object, keys, sums.paid, sums.refunded);
		cli_append(cli, "tills", object);
	}
}

static void
show_desks(struct cli *cli, const struct books *books)
{
	static const char *const keys[] = { "loaded", "cashed_out", "cash" };

	cli_set(cli, "desks", json_array());
	cli_say(cli, "\n%*s  %10s  %12s  %12s  %12s\n", name_width(cli), "Desk", "Receipts",
	    "Loaded", "Cashed out", "Cash");
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_sums sums = ledger_till(&books->ledger, (uint8_t)till);
		const int64_t receipts = books->tills[till].receipts;
		const unsigned int desk = t104_desk_of((uint8_t)till);
		json_t *object;

		if (!t104_handles_cash((uint8_t)till) || !is_in_use(books, (uint8_t)till))
			continue;
		object = json_pack("{si si sI}", "desk", (int)desk, "till", (int)till, "receipts",
		    (json_int_t)receipts);
		put_holder(cli, object, (uint8_t)till);
		if (audits_at_office(cli))
			cli_say(cli, "%*s", name_width(cli), till_name_of(cli, (uint8_t)till).text);
		else
			cli_say(cli, "%6u", desk);
		cli_say(cli, "  %10lld", (long long)receipts);
		show_row(cli, object, keys, sums.loaded, sums.cashed_out);
		cli_append(cli, "desks", object);
	}
}

void
show_sums(struct cli *cli, const struct books *books)
{
	const struct till_sums total = ledger_all_tills(&books->ledger);
	const int64_t *const accounts = books->ledger.accounts;
	const int64_t unexplained = accounts[LEDGER_UNEXPLAINED];
	const bool after = books->period > 1;

	show_count(cli, "period", "Period", after, books->period);
	if (after)
		cli_say(cli, "Since %25s\n", moment_of(books->since).text);
	show_count(cli, "cards", "Cards", true, (int64_t)books->cards);
	show_count(cli, "receipts", "Receipts", true, books->receipts);
	show_count(cli, "skipped", "Skipped entries", books->skipped > 0, (int64_t)books->skipped);
	show_tills(cli, books);
	show_desks(cli, books);
	cli_say(cli, "\n");
	show_sum(cli, "owed", "  Owed to tills", true, sums_owed(&total));
	show_sum(cli, "cashed_out", "+ Cashed out", total.cashed_out != 0, total.cashed_out);
	show_sum(cli, "on_cards", "+ Still on cards", true, accounts[LEDGER_CARDS]);
	show_sum(cli, "refunds_due", "+ Refunds due", true, accounts[LEDGER_DUE]);
	show_sum(cli, "unexplained", "+ Unexplained", unexplained != 0, unexplained);
	show_sum(
	    cli, "brought_forward", "- Brought forward", after, -accounts[LEDGER_BROUGHT_FORWARD]);
	show_sum(cli, "loaded", "= Loaded", true, total.loaded);
	put_amount(cli->result, "found_late", (uint64_t)books->found_late);
	if (books->found_late != 0)
		cli_say(cli,
		    "\nOf what is brought forward, %s was unexplained until its receipts turned up.\n",
		    signed_amount_of(books->found_late).text);
}
