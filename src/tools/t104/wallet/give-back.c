/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The wallet commands by which a station gives a card what it is owed. */
#include "common/text.h"
#include "money/till/unfinished.h"
#include "tools/t104/commands.h"
#include "tools/t104/station/station.h"
#include "tools/t104/wallet/till.h"

#include <stdio.h>
#include <string.h>

/* One that is refused does not keep the others back, but one that is cut off does. */
struct repaying {
	struct cli *cli;
	struct till *till;
	uint64_t total;
	enum outcome outcome;
};

static bool
repay(struct repaying *repaying, const struct t104_transfer *transfer)
{
	struct cli *const cli = repaying->cli;
	struct journal_entry sale = { .transfer = *transfer };
	enum outcome outcome;

	repaying->till->wallet = wallet_of(cli);
	outcome = make_sale(cli, repaying->till, &sale);
	if (outcome != DONE) {
		if (repaying->outcome != DONE)
			cli_warn(cli, "more than one refund could not be made");
		repaying->outcome = outcome;
	} else if (!sale.transfer.repeated) {
		repaying->total += sale.transfer.amount;
		cli_say(cli, "Gave back %s. Balance: %s\n",
		    amount_of(T104_PURSE, sale.transfer.amount).text,
		    amount_of(T104_PURSE, sale.transfer.after.balance).text);
	}
	return (outcome == DONE || outcome == REFUSED) && cli->card != NULL;
}

static enum outcome
repay_from_journal(struct repaying *repaying)
{
	struct journal_entry sale = { 0 };
	struct t104_transfer refund;
	struct failure error;

	for (uint64_t rest;;) {
		if (!unfinished_next(
			repaying->till, serial_of(repaying->cli), &sale, &rest, &error))
			return report_failure(repaying->cli, &error);
		if (rest == 0)
			return DONE;
		if (!entry_refund_is_due(&sale))
			continue;
		if (!unfinished_plan_refund(repaying->till, &sale, rest, &refund, &error))
			return report_failure(repaying->cli, &error);
		if (!repay(repaying, &refund))
			return DONE;
	}
}

static struct t104_transfer
transfer_for(const struct advised_load *load)
{
	struct t104_transfer transfer = { T104_LOAD, (uint64_t)load->amount };

	memcpy(transfer.id, load->id, sizeof(transfer.id));
	return transfer;
}

static enum outcome
repay_from_books(struct repaying *repaying, const struct station *office)
{
	struct cli *const cli = repaying->cli;
	struct books *books = NULL;
	struct failure error;
	const enum outcome outcome = report_work(cli,
	    station_audit(office, (struct audit_request){ .all = true }, &books, &error), &error);

	for (size_t i = 0; outcome == DONE && i < books->lists[LIST_REFUNDS].shown; i++) {
		const struct advised_load *const load = &books->lists[LIST_REFUNDS].sales[i].refund;
		const struct t104_transfer transfer = transfer_for(load);

		if (load->id[0] != '\0' && strcmp(load->serial, serial_of(cli)) == 0 &&
		    !repay(repaying, &transfer))
			break;
	}
	books_free(books);
	return outcome;
}

static enum outcome
run_wallet_repay(struct cli *cli)
{
	struct till till = { 0 };
	struct repaying repaying = { cli, &till };
	struct station *station;
	struct failure error;
	enum outcome outcome = find_station(cli, false, &station);

	if (outcome == DONE)
		outcome = open_till_at_card(cli, &till, TILL_REMEMBERS);
	till.caller.notify = show_notice_only;
	if (outcome == DONE && !till_inspect(&till, wallet_of(cli), NULL, &error))
		outcome = report_failure(cli, &error);
	if (outcome == DONE)
		outcome = station_is_office(station) ? repay_from_books(&repaying, station) :
						       repay_from_journal(&repaying);
	till_close(&till);
	put_amount(cli->result, "amount", repaying.total);
	if (outcome == DONE && repaying.outcome == DONE && repaying.total == 0)
		cli_say(cli, "%s knows of nothing that is due to this card.\n", station->name);
	return outcome != DONE ? outcome : repaying.outcome;
}

/* Says how far the amount can be trusted, and asks. */
static enum outcome
confirm_replacement(struct cli *cli, const struct station *office, const char *serial,
    const struct card_report *card)
{
	char question[128];

	cli_say(cli,
	    "Card %s holds %s by these journals. What it has spent since they were copied is lost to the canteen.\n",
	    serial, amount_of(T104_PURSE, (uint64_t)card->balance).text);
	show_members(cli, office);
	cli_set(cli, "uncertain", json_boolean(card->doubt != DOUBT_NONE));
	if (card->doubt != DOUBT_NONE)
		cli_warn(cli,
		    "that balance is uncertain; \"t104-tool audit --serial %s\" shows why", serial);
	(void)snprintf(question, sizeof(question), "Block it, and move %s to card %s?",
	    amount_of(T104_PURSE, (uint64_t)card->replacement.amount).text, serial_of(cli));
	return cli_confirm(cli, question);
}

static enum outcome
move_balance(struct cli *cli, struct station *office, struct till *till, const char *serial,
    const struct card_report *card)
{
	struct journal_entry sale = { .transfer = transfer_for(&card->replacement) };
	const char *const begun = card->replacement.serial;
	struct failure error;
	enum outcome outcome = open_till_at_card(cli, till, TILL_REMEMBERS);

	if (outcome != DONE)
		return outcome;
	if (strcmp(serial_of(cli), serial) == 0)
		return cli_fail(cli, USAGE, "usage", NULL,
		    "card %s is the one on the reader; lay its replacement there", serial);
	if (*begun != '\0' && strcmp(serial_of(cli), begun) != 0)
		return cli_fail(cli, REFUSED, money_error_name(T104_ERR_ID_IN_USE),
		    "Lay that card on the reader.", "card %s is being replaced by card %s", serial,
		    begun);
	if ((outcome = confirm_replacement(cli, office, serial, card)) != DONE)
		return outcome;
	if (!station_block(office, serial, &error))
		return report_failure(cli, &error);
	till->wallet = wallet_of(cli);
	if ((outcome = make_sale(cli, till, &sale)) != DONE) {
		cli_warn(cli, "card %s is blocked all the same", serial);
		return outcome;
	}
	put_amount(cli->result, "amount", sale.transfer.amount);
	cli_say(cli, "Moved %s. Balance: %s\n", amount_of(T104_PURSE, sale.transfer.amount).text,
	    amount_of(T104_PURSE, sale.transfer.after.balance).text);
	return DONE;
}

static enum outcome
replace(struct cli *cli, struct station *office, const char *serial, const struct card_report *card)
{
	const bool moves = card->replacement.amount > 0;
	struct till till = { 0 };
	struct failure error;
	enum outcome outcome = DONE;

	put_amount(cli->result, "amount", 0);
	if (moves)
		outcome = move_balance(cli, office, &till, serial, card);
	else if (card->replaced_by[0] != '\0')
		cli_say(cli, "No money moved now. Card %s has replaced it already.\n",
		    card->replaced_by);
	else
		cli_say(cli, "Card %s holds nothing, so no money moved.\n", serial);
	till_close(&till);
	if (outcome != DONE)
		return outcome;
	if (!(moves || card->replaced_by[0] != '\0' ? station_note_replaced : station_block)(
		office, serial, &error))
		cli_warn(cli, "%s", error.message);
	else
		cli_say(cli, "Card %s is blocked. Sync here, and then at every other station.\n",
		    serial);
	return DONE;
}

static enum outcome
run_wallet_replace(struct cli *cli)
{
	char serial[T104_SERIAL_LEN + 1];
	struct books *books = NULL;
	struct station *office;
	struct failure error;
	enum outcome outcome = report(cli, t104_parse_serial(text_of(cli->operand), serial));

	if (outcome == DONE)
		outcome = find_station(cli, true, &office);
	if (outcome == DONE)
		outcome = report_work(
		    cli, station_plan_replacement(office, serial, &books, &error), &error);
	if (outcome == DONE) {
		cli_set(cli, "replaces", json_string(serial));
		outcome = replace(cli, office, serial, &books->card);
	}
	books_free(books);
	return outcome;
}

const struct cli_command give_back_commands[] = {
	{
	    .name = "wallet repay",
	    .run = run_wallet_repay,
	    .options = CLI_OPTIONS(OPTION_STATION, OPTION_NEW_TAP),
	    .summary = "Give the card what this station knows to be due to it.",
	    .details =
		"A till or a desk knows of its own sales that were cut off. The office knows of those in all the journals that have come.",
	    .examples = "wallet repay --station bar",
	},
	{
	    .name = "wallet replace",
	    .run = run_wallet_replace,
	    .operand = "SERIAL",
	    .options = CLI_OPTIONS(OPTION_STATION, OPTION_NEW_TAP),
	    .summary = "Block a card, and move its balance to the one on the reader.",
	    .details =
		"This is for the office. Sync every station first. It shows the amount and how fresh the journals are, and asks.",
	    .examples = "wallet replace 601A58F76BD8DEA7 --station office",
	},
	{ 0 },
};
