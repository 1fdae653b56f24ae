/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/t104/wallet/till.h"

#include "common/text.h"

#include <string.h>

enum { TAP_SECONDS = 30 };

static json_t *
text_or_null(const char *text)
{
	return *text != '\0' ? cli_json_text(text) : json_null();
}

json_t *
entry_json(const struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	json_t *const object = json_pack("{sI ss so ss ss ss so}", "number",
	    (json_int_t)entry->number, "time", moment_with_zone(entry->transfer.seconds).text, "id",
	    text_or_null(transfer->id), "serial", entry->serial, "kind",
	    entry_kind_name(transfer->kind), "state", entry_state_name(entry->state), "reason",
	    text_or_null(entry->state == ENTRY_REFUSED ? entry->reason : ""));

	(void)json_object_update_new(object,
	    json_pack("{so so}", "till",
		transfer->wallet == T104_PURSE ? json_integer(transfer->till) : json_null(),
		"receipt",
		transfer->receipt.counter != 0 ?
		    cli_json_hex(transfer->receipt.bytes, T104_RECEIPT_LEN) :
		    json_null()));
	if (entry_is_untold(entry))
		(void)json_object_set_new(object, "finished", json_false());
	put_amount(object, "amount", transfer->amount);
	if (entry_has_balance(entry))
		put_amount(object, "balance", transfer->after.balance);
	else
		put_no_amount(object, "balance");
	return object;
}

static void
add_file(struct writer *out, const struct till *till, enum till_file file, const char *option)
{
	const char *const path =
	    file == FILE_JOURNAL ? till->journal.path : till->files->named[file].path;

	if (*path == '\0' || (file != FILE_STATION && files_is_stations(till->files, file)))
		return;
	writer_printf(out, " %s ", option);
	text_quote_path(out, path);
}

struct command_line
command_for_till(const struct till *till, const char *words)
{
	struct command_line command;
	struct writer out = writer_over(command.text, sizeof(command.text));

	writer_printf(&out, "t104-tool %s", words);
	add_file(&out, till, FILE_STATION, "--station");
	add_file(&out, till, FILE_JOURNAL, "--journal");
	add_file(&out, till, FILE_KEYS, "--keys");
	add_file(&out, till, FILE_BLOCKLIST, "--blocklist");
	return command;
}

void
advise_on(const struct till *till, const struct journal_entry *entry, enum advice advice,
    const char *label, json_t *object)
{
	static const char *const keys[] = { "repeat_command", "refund_command", "new_command" };
	const struct t104_transfer *const transfer = &entry->transfer;
	const bool is_refund = t104_kind_refunds(transfer->kind);
	char words[4 * T104_ID_SIZE];
	struct writer out = writer_over(words, sizeof(words));
	struct command_line command;
	char id[T104_ID_SIZE];
	struct failure ignored;

	memcpy(id, transfer->id, sizeof(id));
	if (advice == ADVISE_NEW_SALE && !till_make_id(till, id, &ignored))
		return;
	if (advice == ADVISE_REFUND)
		writer_printf(&out, "wallet refund --id=");
	else
		writer_printf(&out,
		    "wallet %s %s --id=", is_refund ? "refund" : entry_kind_name(transfer->kind),
		    amount_of(transfer->wallet, transfer->amount).text);
	text_quote(&out, id);
	writer_printf(&out, " --serial %s", entry->serial);
	command = command_for_till(till, words);
	cli_note("%s\n    %s", label, command.text);
	(void)json_object_set_new(object, keys[advice], cli_json_text(command.text));
}

/* A purse of version 1 gives back only a till's last payment, and takes back no load. */
static void
explain_untold(const struct till *till, const struct journal_entry *entry, json_t *object)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	const bool old_purse = transfer->wallet == T104_PURSE && transfer->receipt.life == 0;
	char label[128];
	struct writer out = writer_over(label, sizeof(label));

	if (transfer->kind == T104_LOAD) {
		writer_printf(&out, "Nobody was told of that load. If you have its cash, run:");
	} else {
		writer_printf(&out, "%s is due to the customer. If they have had %s, run:",
		    amount_of(transfer->wallet, transfer->amount).text,
		    transfer->kind == T104_PAY ? "the goods" : "the cash, or get it now");
		(void)json_object_set_new(object, "refund_due", json_true());
	}
	advise_on(till, entry, ADVISE_REPEAT, label, object);
	if (transfer->kind == T104_PAY && old_purse)
		cli_note(
		    "Otherwise send them to the desk, for which the audit prints the command.");
	else if (transfer->kind == T104_PAY)
		advise_on(till, entry, ADVISE_REFUND, "Otherwise give it back:", object);
	else if (transfer->kind == T104_LOAD && !old_purse)
		advise_on(till, entry, ADVISE_REFUND,
		    "Otherwise, or if that cash is loaded anew, take it back:", object);
}

/* Gives the object of an entry that was settled, or NULL for a warning. */
static json_t *
print_notice(struct cli *cli, const struct notice *notice)
{
	json_t *object;

	if (notice->kind == NOTICE_WARNING) {
		cli_warn(cli, "%s", notice->text);
		return NULL;
	}
	cli_note("%s", notice->text);
	object = entry_json(notice->entry);
	cli_append(cli, "settled", object);
	return object;
}

void
show_notice_only(const struct notice *notice, void *context)
{
	(void)print_notice(context, notice);
}

static void
show_notice(const struct notice *notice, void *context)
{
	const struct journal_entry *const entry = notice->entry;
	json_t *const object = print_notice(context, notice);

	if (object == NULL || !notice->needs_action)
		return;
	if (entry->state == ENTRY_DONE)
		explain_untold(notice->till, entry, object);
	else
		advise_on(notice->till, entry, ADVISE_REPEAT,
		    "If the customer is still owed it, run:", object);
}

/* Looks once for that card, and keeps it if it is there. True if only others are. */
static bool
only_other_cards(struct cli *cli, const char *serial)
{
	bool others = false;

	while (cli_next_card(cli)) {
		if (strcmp(serial_of(cli), serial) == 0)
			return false;
		others = true;
	}
	cli_forget_cards(cli);
	return others;
}

static struct wallet *
find_card(const char *cut_off, void *context, struct failure *error)
{
	struct cli *const cli = context;
	enum outcome outcome = cli_open(cli);

	if (outcome == DONE && cut_off != NULL)
		(void)only_other_cards(cli, cut_off);
	if (cli->card != NULL)
		cli_set(cli, "serial", json_string(serial_of(cli)));
	else if (outcome == DONE)
		outcome = connect_card(cli);
	return stop_with(cli, outcome, error) ? wallet_of(cli) : NULL;
}

/* The customer may have left, so every wait for a card that is known already has an end. */
static int
limited_wait(const struct cli *cli)
{
	return cli->wait_given && cli->wait != CLI_FOREVER ? cli->wait : TAP_SECONDS;
}

/* The till's numbering may have started again, and then somebody else is about to tap. */
static bool
other_card_is_tapped(struct cli *cli, const char *serial)
{
	enum outcome outcome;

	cli->wait = limited_wait(cli);
	cli->wait_given = true;
	outcome = cli_connect_new(cli);
	if (outcome == DONE)
		return strcmp(serial_of(cli), serial) != 0;
	json_decref(cli_take_error(cli));
	/* A tap that could not be read is not known to be that card's. */
	return cli->card != NULL || cli->saw_foreign || cli->connect_error != SC_SUCCESS;
}

static bool
means_other_card(const char *serial, void *context)
{
	struct cli *const cli = context;
	uint8_t bytes[T104_SERIAL_LEN / 2];

	if (cli->serial.len > 0 && text_to_exact_bytes(text_of(serial), bytes, sizeof(bytes)))
		return !cursor_equals(
		    cursor_over(bytes, sizeof(bytes)), cli->serial.value, cli->serial.len);
	if (cli_open(cli) != DONE) {
		json_decref(cli_take_error(cli));
		return false;
	}
	return cli->values[OPTION_NEW_TAP] != NULL ? other_card_is_tapped(cli, serial) :
						     only_other_cards(cli, serial);
}

static void
await_card(bool (*try)(struct wallet *wallet, void *sale), void *sale, void *context)
{
	struct cli *const cli = context;
	const struct cli_deadline deadline = cli_deadline(limited_wait(cli));

	cli_note("Contact was lost. Tap the same card again, to find out whether the money moved.");
	cli->serial = cli->card->serialnr;
	cli_look_again(cli);
	while (!try(cli_next_card(cli) ? wallet_of(cli) : NULL, sale)) {
		if (cli->card != NULL)
			cli_expect_back(cli);
		if (!cli_pause(cli, deadline))
			break;
	}
}

enum outcome
open_till(struct cli *cli, struct till *till, enum till_need need)
{
	struct failure error;
	enum outcome outcome;

	*till =
	    (struct till){ .caller = { show_notice, find_card, means_other_card, await_card, cli },
		    .files = files_of(cli),
		    .default_journal = true };
	if ((outcome = cli_open(cli)) != DONE)
		return outcome;
	for (enum till_file file = 0; file < TILL_FILE_COUNT; file++)
		if ((outcome = find_file(cli, file)) != DONE)
			return outcome;
	return till_open(till, need, &error) ? DONE : report_failure(cli, &error);
}

enum outcome
open_till_with_keys(struct cli *cli, struct till *till, enum till_need need)
{
	enum outcome outcome = open_till(cli, till, need);

	if (outcome == DONE)
		outcome = find_keys(cli);
	if (outcome == DONE && keys_of(cli) != NULL)
		go_straight_to_purse(cli);
	return outcome;
}

enum outcome
open_till_at_card(struct cli *cli, struct till *till, enum till_need need)
{
	const enum outcome outcome = open_till_with_keys(cli, till, need);

	return outcome != DONE ? outcome : connect_card(cli);
}

enum outcome
inspect_card(struct cli *cli, struct t104_figures *figures)
{
	struct till till;
	struct failure error;
	enum outcome outcome = open_till_at_card(cli, &till, TILL_LOOKS);

	if (outcome == DONE && !till_inspect(&till, wallet_of(cli), figures, &error))
		outcome = report_failure(cli, &error);
	till_close(&till);
	return outcome;
}
