/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands for the wallet's log. */
#include "tools/t104/commands.h"
#include "tools/t104/wallet/till.h"

enum { LOG_WARNING_MARGIN = 10 };

void
warn_of_full_log(struct cli *cli, size_t entries)
{
	if (entries == T104_LOG_MAX)
		cli_warn(
		    cli, "the log is full: the next load, payment or reset makes the card wipe it");
	else if (entries + LOG_WARNING_MARGIN >= T104_LOG_MAX)
		cli_warn(cli, "the log has %zu entries; after %d the card will wipe it", entries,
		    T104_LOG_MAX);
}

struct log_listing {
	struct cli *cli;
	json_t *entries;
	size_t count;
};

static void
show_log_entry(const struct t104_log_entry *entry, void *context)
{
	struct log_listing *const listing = context;
	const struct cli *const cli = listing->cli;
	const struct t104_receipt *const receipt = &entry->receipt;
	json_t *const object = json_pack("{ss ss ss}", "time", entry->time, "type",
	    entry->is_notice ? "notice" : "transfer", "text", entry->text);

	if (listing->count++ == 0)
		cli_say(cli, "  #  Time              Entry\n");
	cli_say(cli, "%3zu  %-16s  %s", listing->count, entry->time, entry->text);
	if (receipt->counter != 0) {
		const unsigned int desk = t104_desk_of(receipt->till);

		cli_say(cli, " (%s, %s %u)", entry_kind_name(receipt->kind),
		    desk != 0 ? "desk" : "till", desk != 0 ? desk : receipt->till);
		put_receipt(object, receipt);
	}
	cli_say(cli, "\n");
	(void)json_array_append_new(listing->entries, object);
}

static enum outcome
run_wallet_log(struct cli *cli)
{
	struct log_listing listing = { cli, json_array(), 0 };
	struct failure error;
	struct till till;
	enum outcome outcome = open_till_at_card(cli, &till, TILL_LOOKS);

	if (outcome == DONE &&
	    !till_read_log(&till, wallet_of(cli), show_log_entry, &listing, &error))
		outcome = report_failure(cli, &error);
	till_close(&till);
	if (outcome == DONE) {
		if (listing.count == 0)
			cli_say(cli, "The log is empty.\n");
		warn_of_full_log(cli, listing.count);
		cli_set(cli, "entries", json_incref(listing.entries));
	}
	json_decref(listing.entries);
	return outcome;
}

static enum outcome
run_wallet_clear_log(struct cli *cli)
{
	enum outcome outcome;

	outcome = inspect_card(cli, NULL);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_check_erasable(wallet_kind(wallet_of(cli))));
	if (outcome != DONE)
		return outcome;
	outcome = cli_confirm(cli, "Erase the wallet's log?");
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, wallet_clear_log(wallet_of(cli)));
	if (outcome != DONE)
		return outcome;
	cli_say(cli, "The log is cleared.\n");
	return DONE;
}

const struct cli_command wallet_log_commands[] = {
	{
	    .name = "wallet log",
	    .run = run_wallet_log,
	    .options = CLI_OPTIONS(TILL_OPTIONS, OPTION_BLOCKLIST),
	    .summary = "Show the card's log of loads and payments.",
	    .details =
		"The oldest entry comes first. The vendor's wallet wipes its log when it is full, and the purse keeps its newest 32 entries.",
	    .examples = "wallet log",
	},
	{
	    .name = "wallet clear-log",
	    .run = run_wallet_clear_log,
	    .options = CLI_OPTIONS(TILL_OPTIONS),
	    .summary = "Erase the card's log.",
	    .details = "It asks first. The balance stays as it is.",
	    .examples = "wallet clear-log",
	},
	{ 0 },
};
