/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The wallet commands that move money. */
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/wallet/till.h"

enum { SENTENCE_MAX = 128 };

typedef bool confirmation(struct t104_transfer *wanted, void *context, struct failure *error);

static void
note_success(struct cli *cli, const struct t104_transfer *transfer)
{
	put_amount(cli->result, "balance", transfer->after.balance);
	if (transfer->receipt.counter != 0)
		cli_set(cli, "receipt", cli_json_hex(transfer->receipt.bytes, T104_RECEIPT_LEN));
	if (transfer->repeated)
		return;
	if (transfer->before.entries == T104_LOG_MAX)
		cli_warn(cli, "the log was full, so the card wiped it and did not log this");
	else if (transfer->after.entries == T104_LOG_MAX)
		warn_of_full_log(cli, transfer->after.entries);
}

static enum outcome
report_unknown(struct cli *cli, const struct till *till, const struct journal_entry *entry,
    struct failure *error)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	char hint[sizeof(struct command_line) + SENTENCE_MAX];
	struct writer out = writer_over(hint, sizeof(hint));

	if (entry->state == ENTRY_UNKNOWN)
		writer_printf(
		    &out, "The card can no longer tell. Compare its balance with the one before.");
	else if (cli->values[OPTION_ID] != NULL)
		writer_printf(&out,
		    "To finish it, tap the same card and run this command again, with the same id.");
	else if (till_is_station(till))
		writer_printf(&out, "To finish it, tap the same card and type this command again.");
	else if (entry->number == 0)
		writer_printf(&out,
		    "Do not repeat it. Tap the card, and compare its balance with the one before.");
	else
		writer_printf(&out, "Do not repeat it. To find out, tap the card and run: %s",
		    command_for_till(till, "journal settle").text);
	if (!cli->json)
		cli_note("The balance before was %s.",
		    amount_of(transfer->wallet, transfer->before.balance).text);
	return cli_fail(cli, UNKNOWN, money_error_name(error->code), hint, "%s", error->message);
}

/* A station has found a sale that this one may or may not mean. */
static void
offer_both_ways(struct cli *cli, const struct till *till, const struct journal_entry *entry)
{
	advise_on(
	    till, entry, ADVISE_REPEAT, "If this is the same cash, finish that sale:", cli->result);
	advise_on(till, entry, ADVISE_NEW_SALE,
	    "If cash has changed hands again, make a new one:", cli->result);
}

enum outcome
make_sale(struct cli *cli, struct till *till, struct journal_entry *entry)
{
	const struct t104_transfer *const transfer = &entry->transfer;
	struct failure error = { T104_OK };
	const error_code code = till_sell(till, entry, &error) ? T104_OK : error.code;

	if (entry->serial[0] != '\0')
		cli_set(cli, "serial", json_string(entry->serial));
	if (transfer->repeated)
		cli_set(cli, "repeated", json_true());
	if (entry->cut_off || code == T104_ERR_OUTCOME_UNKNOWN)
		put_amount(cli->result, "balance_before", transfer->before.balance);
	if (code == T104_ERR_OUTCOME_UNKNOWN)
		return report_unknown(cli, till, entry, &error);
	if (code == T104_ERR_ID_IN_USE && entry_is_untold(entry) && cli->values[OPTION_ID] == NULL)
		offer_both_ways(cli, till, entry);
	if (code == T104_OK)
		note_success(cli, transfer);
	else if (!transfer->repeated &&
	    (code == T104_ERR_NOT_APPLIED || wallet_error_declines(code)))
		put_amount(cli->result, "balance", transfer->after.balance);
	return code == T104_OK ? DONE : report_failure(cli, &error);
}

static enum outcome
read_request(struct cli *cli, const struct till *till, struct t104_transfer *transfer)
{
	const char *const id = cli->values[OPTION_ID];
	error_code error = T104_OK;

	if (transfer->kind == T104_REFUND && id == NULL && !till_is_station(till))
		return cli_fail(cli, USAGE, "usage", cli->program->tables.options[OPTION_ID].help,
		    "this command needs --id TEXT");
	if (transfer->kind == T104_CASH_OUT)
		error = t104_check_desk(keys_of(cli));
	if (error == T104_OK && cli->operand != NULL)
		error = t104_parse_amount(
		    till_wallet_kind(till), text_of(cli->operand), &transfer->amount);
	if (error == T104_OK && id != NULL)
		error = t104_parse_id(text_of(id), transfer->id);
	if (error == T104_OK && id != NULL)
		cli_set(cli, "id", cli_json_text(transfer->id));
	return report(cli, error);
}

/* Runs a command that moves money. The caller says that it is done. */
static enum outcome
run_sale(struct cli *cli, struct journal_entry *sale, confirmation *confirm)
{
	struct till till;
	enum outcome outcome = open_till_with_keys(
	    cli, &till, cli->values[OPTION_ID] != NULL ? TILL_REMEMBERS : TILL_WRITES);

	till.caller.confirm = cli->yes ? NULL : confirm;
	if (outcome == DONE)
		outcome = read_request(cli, &till, &sale->transfer);
	if (outcome == DONE)
		outcome = make_sale(cli, &till, sale);
	if (till_is_station(&till) && sale->transfer.id[0] != '\0')
		cli_set(cli, "id", cli_json_text(sale->transfer.id));
	till_close(&till);
	return outcome;
}

/* The amount that was asked about is the one that is paid out, even if the balance changes. */
static bool
confirm_cash_out(struct t104_transfer *wanted, void *context, struct failure *error)
{
	struct cli *const cli = context;
	char question[SENTENCE_MAX];
	struct writer out = writer_over(question, sizeof(question));
	struct t104_wallet_state state;

	if (!check_result(wallet_read_state(wallet_of(cli), &state), error))
		return false;
	if (wanted->amount == 0)
		wanted->amount = state.balance;
	if (wanted->amount == 0)
		return failure_set_code(error, T104_ERR_FUNDS);
	writer_printf(&out, "The balance is %s. Pay out %s?",
	    amount_of(T104_PURSE, state.balance).text, amount_of(T104_PURSE, wanted->amount).text);
	return stop_with(cli, cli_confirm(cli, question), error);
}

/* Without an id, the station has chosen the sale, so a person must see which. */
static bool
confirm_refund(struct t104_transfer *wanted, void *context, struct failure *error)
{
	const struct t104_receipt *const original = &wanted->original;
	struct cli *const cli = context;
	char question[SENTENCE_MAX];
	struct writer out = writer_over(question, sizeof(question));

	if (cli->values[OPTION_ID] != NULL)
		return true;
	writer_printf(&out, "%s back %s of the %s of %s at %s?",
	    original->kind == T104_LOAD ? "Take" : "Give",
	    amount_of(T104_PURSE, wanted->amount).text,
	    original->kind == T104_LOAD ? "load" : "payment",
	    amount_of(T104_PURSE, original->amount).text, moment_of(original->seconds).text);
	return stop_with(cli, cli_confirm(cli, question), error);
}

static enum outcome
transfer_amount(struct cli *cli, enum t104_transfer_kind kind)
{
	static const char *const verbs[] = { [T104_LOAD] = "Loaded",
		[T104_PAY] = "Paid",
		[T104_REFUND] = "Refunded",
		[T104_CASH_OUT] = "Cashed out",
		[T104_LOAD_REFUND] = "Took back a load of" };
	static confirmation *const confirms[COUNT_OF(verbs)] = {
		[T104_REFUND] = confirm_refund, [T104_CASH_OUT] = confirm_cash_out
	};
	struct journal_entry sale = { .transfer.kind = kind };
	const struct t104_transfer *const transfer = &sale.transfer;
	const enum outcome outcome = run_sale(cli, &sale, confirms[kind]);
	const struct amount balance = amount_of(transfer->wallet, transfer->after.balance);

	if (transfer->amount != 0)
		put_amount(cli->result, "amount", transfer->amount);
	if (outcome != DONE)
		return outcome;
	if (transfer->kind == T104_LOAD_REFUND)
		cli_set(cli, "kind", json_string(entry_kind_name(transfer->kind)));
	if (transfer->repeated && (cli->values[OPTION_ID] != NULL || kind == T104_REFUND))
		cli_say(cli,
		    "No money moved now. This was done before: %s, which left a balance of %s.\n",
		    description_of(&sale).text, balance.text);
	else
		cli_say(cli, "%s %s. Balance: %s\n", verbs[transfer->kind],
		    amount_of(transfer->wallet, transfer->amount).text, balance.text);
	return DONE;
}

static enum outcome
run_wallet_load(struct cli *cli)
{
	return transfer_amount(cli, T104_LOAD);
}

static enum outcome
run_wallet_pay(struct cli *cli)
{
	return transfer_amount(cli, T104_PAY);
}

static enum outcome
run_wallet_refund(struct cli *cli)
{
	return transfer_amount(cli, T104_REFUND);
}

static enum outcome
run_wallet_cash_out(struct cli *cli)
{
	return transfer_amount(cli, T104_CASH_OUT);
}

static void
describe_balance(struct writer *out, const struct t104_wallet_state *state)
{
	if (state->decimal)
		writer_printf(out, "a decimal that another applet left");
	else
		writer_printf(out, "%s", amount_of(T104_VENDOR_WALLET, state->balance).text);
}

static bool
confirm_reset(struct t104_transfer *wanted, void *context, struct failure *error)
{
	struct cli *const cli = context;
	char question[SENTENCE_MAX];
	struct writer out = writer_over(question, sizeof(question));
	struct t104_wallet_state state;

	(void)wanted;
	if (!check_result(wallet_read_state(wallet_of(cli), &state), error))
		return false;
	if (!check_result(t104_check_erasable(wallet_kind(wallet_of(cli))), error))
		return false;
	writer_printf(&out, "The balance is ");
	describe_balance(&out, &state);
	writer_printf(&out, ", and it will be lost. Set the wallet to 0?");
	return stop_with(cli, cli_confirm(cli, question), error);
}

static void
show_reset(struct cli *cli, const struct t104_wallet_state *before)
{
	char balance[SENTENCE_MAX];
	struct writer out = writer_over(balance, sizeof(balance));

	describe_balance(&out, before);
	if (before->decimal)
		put_no_amount(cli->result, "balance_before");
	else
		put_amount(cli->result, "balance_before", before->balance);
	cli_say(cli, "The wallet is reset. It held %s. Balance: 0\n", balance);
}

static enum outcome
run_wallet_reset(struct cli *cli)
{
	struct journal_entry sale = { .transfer.kind = T104_RESET };
	const enum outcome outcome = run_sale(cli, &sale, confirm_reset);

	if (outcome == DONE)
		show_reset(cli, &sale.transfer.before);
	return outcome;
}

const struct cli_command transfer_commands[] = {
	{
	    .name = "wallet load",
	    .run = run_wallet_load,
	    .options = CLI_OPTIONS(OPTION_ID, TILL_OPTIONS, OPTION_BLOCKLIST),
	    .operand = "AMOUNT",
	    .summary = "Add to the balance.",
	    .details =
		"The vendor's wallet takes whole numbers, up to a balance of 1000. The purse takes two decimals, and needs a desk's key or the issuer's. If contact is lost while the money moves, tap the same card again, and you are told what happened.",
	    .examples = "wallet load 25",
	},
	{
	    .name = "wallet pay",
	    .run = run_wallet_pay,
	    .options = CLI_OPTIONS(OPTION_ID, TILL_OPTIONS, OPTION_BLOCKLIST),
	    .operand = "AMOUNT",
	    .summary = "Take a payment from the balance.",
	    .details =
		"AMOUNT is a whole number from 1 to 1000, or with --keys one such as 2.50. Name the sale with --id, so that it cannot be charged twice and can be refunded. If contact is lost while the money moves, tap the same card again, and you are told what happened.",
	    .examples = "wallet pay 5\n"
			"wallet pay 5 --id A17 --new-tap --json\n"
			"wallet pay 2.50 --keys till1.keys --blocklist lost.csv",
	},
	{
	    .name = "wallet refund",
	    .run = run_wallet_refund,
	    .options = CLI_OPTIONS(OPTION_ID, TILL_OPTIONS, OPTION_BLOCKLIST),
	    .operand = "[AMOUNT]",
	    .summary = "Give a payment or a load back.",
	    .details =
		"The sale must be in this journal under that id, and the same card must be tapped. It is given back once, however often you ask: all of it, or AMOUNT of it. A till gives back its own payments, and a desk takes its own loads back off the purse. Without --id, a station offers the last sale that it made with this card.",
	    .examples = "wallet refund --id A17\n"
			"wallet refund 180 --id T5 --keys desk1.keys --journal desk1.db",
	},
	{
	    .name = "wallet cash-out",
	    .run = run_wallet_cash_out,
	    .options = CLI_OPTIONS(OPTION_ID, TILL_OPTIONS, OPTION_BLOCKLIST),
	    .operand = "[AMOUNT]",
	    .summary = "Pay money out of the purse.",
	    .details =
		"This needs a desk's key or the issuer's. It pays out the whole balance unless you give an amount, and asks first.",
	    .examples = "wallet cash-out --id C4 --keys desk1.keys --journal desk1.db",
	},
	{
	    .name = "wallet reset",
	    .run = run_wallet_reset,
	    .options = CLI_OPTIONS(TILL_OPTIONS),
	    .summary = "Set the balance to 0.",
	    .details = "It asks first, because the balance is lost.",
	    .examples = "wallet reset",
	},
	{ 0 },
};
