/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The journal's commands, but for its totals. */
#include "tools/t104/journal/journal.h"
#include "common/csv.h"
#include "common/text.h"
#include "tools/t104/commands.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { CSV_ROW_MAX = 2048 };

struct listing {
	struct cli *cli;
	void (*print)(const struct listing *listing, const struct journal_entry *entry);
	bool decimal_comma;
	size_t count;
};

static struct amount
balance_of(const struct journal_entry *entry)
{
	return entry_has_balance(entry) ?
	    amount_of(entry->transfer.wallet, entry->transfer.after.balance) :
	    (struct amount){ "" };
}

static void
print_line(const struct listing *listing, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;

	if (listing->count == 0)
		(void)printf("%-19s  %-16s  %-11s  %9s  %-9s  %9s  %s\n", "Time", "Card", "Kind",
		    "Amount", "State", "Balance", "Id");
	(void)printf("%s  %s  %-11s  %9s  %-9s  %9s  %s\n", moment_of(entry->transfer.seconds).text,
	    entry->serial, entry_kind_name(transfer->kind),
	    amount_of(transfer->wallet, transfer->amount).text, entry_state_name(entry->state),
	    balance_of(entry).text, transfer->id);
}

static void
print_cells(const struct listing *listing, const char *const *texts, size_t count)
{
	const struct csv_format csv = { .encoding = TEXT_UTF8,
		.delimiter = listing->decimal_comma ? ';' : ',' };
	char buffer[CSV_ROW_MAX];
	struct writer row = writer_over(buffer, sizeof(buffer));

	for (size_t i = 0; i < count; i++) {
		const struct cursor cell = text_of(texts[i]);

		writer_bytes(&row, &csv.delimiter, i > 0);
		csv_write_row(&row, &csv, &cell, 1);
	}
	(void)printf("%.*s\n", (int)row.len, buffer);
}

static struct amount
localized(const struct listing *listing, struct amount amount)
{
	char *const point = strchr(amount.text, '.');

	if (point != NULL && listing->decimal_comma)
		*point = ',';
	return amount;
}

/* A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
static void
print_row(const struct listing *listing, const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	const bool guarded = transfer->id[0] != '\0' && strchr("=+-@'", transfer->id[0]) != NULL;
	const struct moment time = moment_with_zone(entry->transfer.seconds);
	const struct amount amount =
	    localized(listing, amount_of(transfer->wallet, transfer->amount));
	const struct amount balance = localized(listing, balance_of(entry));
	char number[sizeof("-9223372036854775808")];
	char till[sizeof("255")] = "";
	char receipt[2 * T104_RECEIPT_LEN + 1] = "";
	struct writer hex = writer_over(receipt, sizeof(receipt));
	char id[1 + sizeof(transfer->id)];
	const char *const cells[] = { number, time.text, id, entry->serial,
		entry_kind_name(transfer->kind), amount.text, entry_state_name(entry->state),
		balance.text, till, receipt };

	(void)snprintf(number, sizeof(number), "%" PRId64, entry->number);
	(void)snprintf(id, sizeof(id), "%s%s", guarded ? "'" : "", transfer->id);
	if (transfer->wallet == T104_PURSE)
		(void)snprintf(till, sizeof(till), "%d", transfer->till);
	if (transfer->receipt.counter != 0)
		writer_hex(&hex, transfer->receipt.bytes, T104_RECEIPT_LEN);
	print_cells(listing, cells, COUNT_OF(cells));
}

static bool
show_entry(const struct journal_entry *entry, void *context)
{
	struct listing *const listing = context;

	if (listing->cli->json)
		cli_stream(listing->cli, "entries", entry_json(entry));
	else
		listing->print(listing, entry);
	listing->count++;
	return !ferror(stdout);
}

static enum outcome
list_entries(struct listing *listing, const char *heading)
{
	struct cli *const cli = listing->cli;
	struct failure error;
	struct period period;
	struct till till;
	enum outcome outcome;

	outcome = period_from_options(cli, &period);
	if (outcome != DONE)
		return outcome;
	outcome = open_till(cli, &till, TILL_READS);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "entries", json_array());
	cli_say(cli, "%s", heading);
	if (till_has_journal(&till) &&
	    (!journal_visit(&till.journal, period, show_entry, listing, &error) ||
		!till_check_period(&till, period, &error)))
		outcome = report_failure(cli, &error);
	till_close(&till);
	return outcome;
}

static enum outcome
run_journal_list(struct cli *cli)
{
	struct listing listing = { cli, print_line };
	const enum outcome outcome = list_entries(&listing, "");

	if (outcome == DONE && listing.count == 0)
		cli_say(cli, "There are no entries.\n");
	return outcome;
}

static enum outcome
run_journal_export(struct cli *cli)
{
	struct listing listing = { cli, print_row, cli->values[OPTION_DECIMAL_COMMA] != NULL };

	return list_entries(&listing,
	    listing.decimal_comma ?
		"number;time;id;serial;kind;amount;state;balance;till;receipt\n" :
		"number,time,id,serial,kind,amount,state,balance,till,receipt\n");
}

static enum outcome
run_journal_settle(struct cli *cli)
{
	struct failure error;
	struct till till;
	size_t settled = 0;
	enum outcome outcome = open_till_with_keys(cli, &till, TILL_SETTLES);

	if (outcome == DONE) {
		cli_set(cli, "settled", json_array());
		outcome = connect_card(cli);
	}
	if (outcome == DONE && !till_settle(&till, wallet_of(cli), &settled, &error))
		outcome = error.code != T104_ERR_OTHER_KEYS ?
		    report_failure(cli, &error) :
		    cli_fail(cli, UNKNOWN, money_error_name(error.code),
			"Run this again with the same --keys as then.", "%s", error.message);
	till_close(&till);
	if (outcome == DONE)
		cli_say(cli,
		    settled > 0 ? "This card is settled.\n" :
				  "This journal has nothing to settle for this card.\n");
	return outcome;
}

static enum outcome
run_journal_copy(struct cli *cli)
{
	struct failure error;
	struct till till;
	enum outcome outcome = open_till(cli, &till, TILL_READS);

	if (outcome == DONE && !till_has_journal(&till))
		outcome = report(cli, T104_ERR_NO_JOURNAL);
	if (outcome == DONE && !journal_copy(&till.journal, cli->operand, &error))
		outcome = report_failure(cli, &error);
	if (outcome == DONE) {
		cli_set(cli, "file", cli_json_text(cli->operand));
		cli_say(cli, "Copied %s to %s.\n", till.journal.path, cli->operand);
	}
	till_close(&till);
	return outcome;
}

#define PERIOD_OPTIONS OPTION_JOURNAL, OPTION_STATION, OPTION_SINCE, OPTION_UNTIL

const struct cli_command journal_commands[] = {
	{
	    .name = "journal",
	    .summary = "Look at the journal of loads and payments.",
	    .details = "The journal is a file on this computer. It has every load, payment, refund "
		       "and reset that was made here, and what came of it.",
	    .examples = "journal totals\n"
			"journal export --since 2026-03-01",
	},
	{
	    .name = "journal list",
	    .run = run_journal_list,
	    .options = CLI_OPTIONS(PERIOD_OPTIONS),
	    .summary = "List the entries, oldest first.",
	    .examples = "journal list --since 14:30",
	    .is_default = true,
	},
	{
	    .name = "journal totals",
	    .run = run_journal_totals,
	    .options = CLI_OPTIONS(PERIOD_OPTIONS),
	    .summary = "Add up the day's payments, refunds and loads, by till.",
	    .details = "Give --since or --until for any other period. Entries that are still open "
		       "are counted however old they are.",
	    .examples = "journal totals",
	},
	{
	    .name = "journal settle",
	    .run = run_journal_settle,
	    .options = CLI_OPTIONS(TILL_OPTIONS, OPTION_BLOCKLIST),
	    .summary = "Find out what came of a card's open entries.",
	    .details =
		"An entry stays open when the card or the program was cut off. This asks the "
		"card that is tapped, and moves no money.",
	    .examples = "journal settle --wait",
	},
	{
	    .name = "journal export",
	    .run = run_journal_export,
	    .options = CLI_OPTIONS(PERIOD_OPTIONS, OPTION_DECIMAL_COMMA),
	    .summary = "Print the entries as CSV, for a spreadsheet.",
	    .examples = "journal export --since 2026-03-01 --until 2026-03-31",
	},
	{
	    .name = "journal copy",
	    .run = run_journal_copy,
	    .operand = "FILE",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_JOURNAL),
	    .summary = "Make a whole copy, also in the middle of a sale.",
	    .details = "FILE must not exist yet.",
	    .examples = "journal copy /media/stick/till1-monday.db --journal till1.db",
	},
	{ 0 },
};
