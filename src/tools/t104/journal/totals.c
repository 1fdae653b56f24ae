/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Shows the journal's sums for a day, or for any other period: in all, and for each till. */
#include "money/audit/totals.h"
#include "tools/t104/journal/journal.h"

static const struct {
	const char *key, *count_key, *label;
	bool if_any; /* it is printed only if some entry has it */
} headings[HEADING_COUNT] = {
	[TOTAL_PAID] = { "paid", "paid_count", "Paid" },
	[TOTAL_REFUNDED] = { "refunded", "refunded_count", "Refunded" },
	[TOTAL_LOADED] = { "loaded", "loaded_count", "Loaded" },
	[TOTAL_LOAD_REFUNDED] = { "load_refunded", "load_refunded_count", "Taken back", true },
	[TOTAL_CASHED_OUT] = { "cashed_out", "cashed_out_count", "Cashed out", true },
	[TOTAL_RESET] = { "reset", "reset_count", "Reset" },
	[TOTAL_OPEN] = { "open", "open_count", "Open" },
	[TOTAL_UNKNOWN] = { "unknown", "unknown_count", "Unknown" },
	[TOTAL_REFUNDS_DUE] = { "refunds_due", "refunds_due_count", "Refund due", true },
	[TOTAL_WITHOUT_CASH] = { "without_cash", "without_cash_count", "No cash", true },
	[TOTAL_UNTOLD_LOADS] = { "unfinished", "unfinished_count", "Unfinished", true },
};

static void
show_end(struct cli *cli, const char *key, const char *label, int64_t seconds)
{
	const bool is_open = seconds == INT64_MIN || seconds == INT64_MAX;

	cli_set(cli, key, is_open ? json_null() : json_string(moment_with_zone(seconds).text));
	if (!is_open)
		cli_say(cli, "%-8s  %s\n", label, moment_of(seconds).text);
}

static void
put_sums(json_t *object, const struct sums *sums)
{
	for (size_t i = 0; i < HEADING_COUNT; i++) {
		put_amount(object, headings[i].key, sums->amounts[i]);
		(void)json_object_set_new(
		    object, headings[i].count_key, json_integer((json_int_t)sums->counts[i]));
	}
}

static void
put_drawer(json_t *object, struct till_sums sums)
{
	put_amount(object, "owed", (uint64_t)sums_owed(&sums));
	put_amount(object, "cash", (uint64_t)sums_cash(&sums));
}

static void
put_totals(struct cli *cli, const struct totals *totals)
{
	put_sums(cli->result, &totals->all);
	if (totals->wallet == T104_PURSE)
		put_drawer(cli->result, ledger_all_tills(&totals->ledger));
	cli_set(cli, "tills", json_array());
	for (int row = 0; row < ROW_COUNT; row++) {
		json_t *object;

		if (!totals->rows[row].used)
			continue;
		object =
		    json_pack("{so}", "till", row == VENDOR_ROW ? json_null() : json_integer(row));
		if (row != VENDOR_ROW) {
			put_holder(cli, object, (uint8_t)row);
			put_drawer(object, ledger_till(&totals->ledger, (uint8_t)row));
		}
		put_sums(object, &totals->rows[row]);
		cli_append(cli, "tills", object);
	}
}

static bool
is_printed(const struct totals *totals, size_t heading)
{
	return !headings[heading].if_any || totals->all.counts[heading] > 0;
}

static void
print_till(const struct cli *cli, const struct totals *totals, int row)
{
	const struct sums *const sums = &totals->rows[row];
	const enum t104_wallet_kind wallet = row == VENDOR_ROW ? T104_VENDOR_WALLET : T104_PURSE;

	if (row == VENDOR_ROW || row == T104_ISSUER_TILL)
		cli_say(cli, "%-8s", row == VENDOR_ROW ? "vendor" : "issuer");
	else if (t104_desk_of((uint8_t)row) != 0)
		cli_say(cli, "desk %-3u", t104_desk_of((uint8_t)row));
	else
		cli_say(cli, "%-8d", row);
	for (size_t i = 0; i < HEADING_COUNT; i++)
		if (i != TOTAL_RESET && is_printed(totals, i))
			cli_say(cli, "  %10s", amount_of(wallet, sums->amounts[i]).text);
	cli_say(cli, "\n");
}

static void
print_totals(const struct cli *cli, const struct totals *totals)
{
	const struct till_sums drawer = ledger_all_tills(&totals->ledger);

	cli_say(cli, "\n%-10s  %7s  %12s\n", "", "Entries", "Amount");
	for (size_t i = 0; i < HEADING_COUNT; i++)
		if (is_printed(totals, i))
			cli_say(cli, "%-10s  %7zu  %12s\n", headings[i].label,
			    totals->all.counts[i],
			    amount_of(totals->wallet, totals->all.amounts[i]).text);
	if (totals->wallet != T104_PURSE)
		return;
	cli_say(
	    cli, "\n%-19s  %12s\n", "Owed for goods", signed_amount_of(sums_owed(&drawer)).text);
	cli_say(cli, "%-19s  %12s\n", "Cash taken in", signed_amount_of(sums_cash(&drawer)).text);
	cli_say(cli, "\n%-8s", "Till");
	for (size_t i = 0; i < HEADING_COUNT; i++)
		if (i != TOTAL_RESET && is_printed(totals, i))
			cli_say(cli, "  %10s", headings[i].label);
	cli_say(cli, "\n");
	for (int row = 0; row < ROW_COUNT; row++)
		if (totals->rows[row].used)
			print_till(cli, totals, row);
}

enum outcome
run_journal_totals(struct cli *cli)
{
	struct period period = period_today();
	struct totals totals = { 0 };
	struct failure error;
	struct till till;
	enum outcome outcome = DONE;

	if (cli->values[OPTION_SINCE] != NULL || cli->values[OPTION_UNTIL] != NULL)
		outcome = period_from_options(cli, &period);
	if (outcome != DONE)
		return outcome;
	outcome = open_till(cli, &till, TILL_READS);
	if (outcome != DONE)
		return outcome;
	if (till_has_journal(&till) &&
	    (!journal_totals(&till.journal, period, &totals, &error) ||
		!till_check_period(&till, period, &error)))
		outcome = report_failure(cli, &error);
	till_close(&till);
	if (outcome != DONE)
		return outcome;
	show_end(cli, "since", "Since", period.since);
	show_end(cli, "until", "Until", period.until);
	put_totals(cli, &totals);
	print_totals(cli, &totals);
	return DONE;
}
