/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One card's receipts and balance, and the commands that block and replace it. */
#include "common/text.h"
#include "tools/t104/audit/audit.h"

#include <inttypes.h>
#include <stdio.h>

#define USUAL_BLOCKLIST "lost.csv"

static void
show_receipt(struct cli *cli, const struct t104_receipt *receipt)
{
	json_t *object;

	cli_say(cli, "%7" PRIu32 "  %-19s  %-8s  %-11s  %9s  %9s\n", receipt->counter,
	    moment_of(receipt->seconds).text, till_name_of(cli, receipt->till).text,
	    entry_kind_name(receipt->kind), amount_of(T104_PURSE, receipt->amount).text,
	    amount_of(T104_PURSE, receipt->balance).text);
	if (!cli->json)
		return;
	object = json_pack("{ss}", "time", moment_with_zone(receipt->seconds).text);
	put_receipt(object, receipt);
	cli_append(cli, "history", object);
}

static void
show_history(struct cli *cli, const struct card_report *card)
{
	cli_set(cli, "history", json_array());
	cli_say(cli, "%7s  %-19s  %-8s  %-11s  %9s  %9s\n", "Receipt", "Time", "Where", "Kind",
	    "Amount", "Balance");
	for (size_t i = 0; i < card->receipts; i++) {
		if (i > 0 && card->history[i].life != card->history[i - 1].life)
			cli_say(cli, "In another of its purses:\n");
		show_receipt(cli, &card->history[i]);
	}
}

/* A journal that no other receipt points to can only be missed by a person, so we name them all. */
static void
show_balance(struct cli *cli, const struct books *books)
{
	static const char *const doubts[] = {
		[DOUBT_FINDINGS] = "of the findings below",
		[DOUBT_OPEN_SALE] = "a sale after the last receipt is still open",
		[DOUBT_OLD_JOURNAL] = "a journal seems to be missing or out of date",
		[DOUBT_WHICH_PURSE] = "the receipts do not show which of its purses is the newest",
		[DOUBT_NO_JOURNAL] = "a journal is missing. Do not replace the card yet",
	};
	const struct card_report *const card = &books->card;
	const char *separator = "That is by the journals of";

	put_amount(cli->result, "balance", (uint64_t)card->balance);
	put_amount(cli->result, "refunds_due", (uint64_t)card->refunds_due);
	put_amount(cli->result, "moved", (uint64_t)card->moved);
	put_amount(cli->result, "stranded", (uint64_t)card->stranded);
	cli_set(cli, "uncertain", json_boolean(card->doubt != DOUBT_NONE));
	cli_set(cli, "replaced_by",
	    card->replaced_by[0] != '\0' ? json_string(card->replaced_by) : json_null());
	cli_say(cli, "\nLast balance: %s\n", amount_of(T104_PURSE, (uint64_t)card->balance).text);
	if (card->doubt != DOUBT_NONE)
		cli_say(cli, "It is uncertain, because %s.\n", doubts[card->doubt]);
	for (size_t till = 0; till < COUNT_OF(books->tills); till++)
		if (books->tills[till].has_entries) {
			cli_say(cli, "%s %s", separator, till_name_of(cli, (uint8_t)till).text);
			separator = ",";
		}
	cli_say(cli, "%s", *separator == ',' ? ". Any other may have later receipts.\n" : "");
	if (card->replaced_by[0] != '\0')
		cli_say(cli, "Card %s has replaced it, and %s was moved.\n", card->replaced_by,
		    amount_of(T104_PURSE, (uint64_t)card->moved).text);
}

static enum outcome
show_commands(struct cli *cli, const struct books *books, const char *serial)
{
	const struct card_report *const card = &books->card;
	const char *list;
	char command[2 * PATH_MAX];
	char replace[sizeof("replace ") + T104_SERIAL_LEN];
	struct writer out = writer_over(command, sizeof(command));
	const enum outcome outcome = find_blocklist(cli, &list);

	if (outcome != DONE)
		return outcome;
	(void)snprintf(replace, sizeof(replace), "replace %s", serial);
	if (audits_at_office(cli))
		list = files_of(cli)->named[FILE_STATION].path;
	writer_printf(&out, "t104-tool block %s %s ", serial,
	    audits_at_office(cli) ? "--station" : "--blocklist");
	text_quote_path(&out, list[0] != '\0' ? list : USUAL_BLOCKLIST);
	cli_set(cli, "block_command", cli_json_text(command));
	show_load(cli, books, &card->restoration, NULL,
	    "\nTo give it what its earlier purse held:", cli->result, "restore_command");
	cli_say(cli,
	    "\nIf it is lost or dead, block it, and give that list to every till:\n    %s\n",
	    command);
	show_load(cli, books, &card->replacement, replace,
	    "Then, with its replacement alone on the reader:\n   ", cli->result, "replace_command");
	return DONE;
}

enum outcome
show_card(struct cli *cli, const struct books *books, const char *serial)
{
	cli_set(cli, "serial", json_string(serial));
	if (!books->card.known && books->finding_count == 0)
		return cli_fail(cli, REFUSED, "no-such-card",
		    "Check the serial, and give the journal of the desk that loaded it.",
		    "these journals have no receipt of card %s", serial);
	show_history(cli, &books->card);
	show_balance(cli, books);
	return show_commands(cli, books, serial);
}
