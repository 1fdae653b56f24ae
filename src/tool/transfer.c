/* The wallet commands that move money, and settling one that was cut off. */
#include "common/text.h"
#include "tool/tool.h"

#include <inttypes.h>

enum { SECOND_TAP_SECONDS = 30, LOG_WARNING_MARGIN = 10, SENTENCE_MAX = 128 };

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

/* Only the same card will do, on any of the readers in use. */
static enum t104_error
settle_at_second_tap(struct cli *cli, struct t104_transfer *transfer)
{
	const struct cli_deadline deadline =
	    cli_deadline(cli->wait_given ? cli->wait : SECOND_TAP_SECONDS);

	cli_note("Contact was lost. Tap the same card again, to find out whether the money moved.");
	cli->serial = cli->card->serialnr;
	cli_look_again(cli);
	do {
		if (cli_next_card(cli)) {
			const enum t104_error error = t104_wallet_settle(cli->card, transfer);

			if (error != T104_ERR_OUTCOME_UNKNOWN || transfer->undecidable)
				return error;
		}
	} while (cli_pause(cli, deadline));
	return T104_ERR_OUTCOME_UNKNOWN;
}

static enum outcome
transfer_money(struct cli *cli, struct t104_transfer *transfer)
{
	enum t104_error error = t104_wallet_transfer(cli->card, transfer);

	if (error == T104_ERR_OUTCOME_UNKNOWN) {
		cli_set(cli, "balance_before", json_integer(transfer->before.balance));
		error = settle_at_second_tap(cli, transfer);
	}
	if (error == T104_ERR_NOT_APPLIED || error == T104_ERR_FUNDS || error == T104_ERR_CEILING) {
		cli_set(cli, "balance", json_integer(transfer->after.balance));
		return cli_fail(cli, REFUSED, t104_error_name(error), NULL,
		    "%s; no money moved, and the balance is %" PRIu32, t104_strerror(error),
		    transfer->after.balance);
	}
	if (error == T104_ERR_OUTCOME_UNKNOWN && !cli->json)
		cli_note("The balance before was %" PRIu32 ".", transfer->before.balance);
	if (error != T104_OK)
		return report(cli, error);
	cli_set(cli, "balance", json_integer(transfer->after.balance));
	if (transfer->before.entries == T104_LOG_MAX)
		cli_warn(cli, "the log was full, so the card wiped it and did not log this");
	else if (transfer->after.entries == T104_LOG_MAX)
		warn_of_full_log(cli, transfer->after.entries);
	return DONE;
}

static enum outcome
transfer_amount(struct cli *cli, enum t104_transfer_kind kind, const char *verb)
{
	struct t104_transfer transfer = { .kind = kind };
	enum outcome outcome;

	outcome = report(cli, t104_parse_amount(text_of(cli->operand), &transfer.amount));
	if (outcome != DONE)
		return outcome;
	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "amount", json_integer(transfer.amount));
	outcome = transfer_money(cli, &transfer);
	if (outcome != DONE)
		return outcome;
	cli_say(
	    cli, "%s %d. Balance: %" PRIu32 "\n", verb, transfer.amount, transfer.after.balance);
	return DONE;
}

enum outcome
run_wallet_load(struct cli *cli)
{
	return transfer_amount(cli, T104_LOAD, "Loaded");
}

enum outcome
run_wallet_pay(struct cli *cli)
{
	return transfer_amount(cli, T104_PAY, "Paid");
}

static void
describe_balance(struct writer *out, const struct t104_wallet_state *state)
{
	if (state->decimal)
		writer_printf(out, "a decimal that another applet left");
	else
		writer_printf(out, "%" PRIu32, state->balance);
}

static enum outcome
confirm_reset(struct cli *cli)
{
	char question[SENTENCE_MAX];
	struct writer out = writer_over(question, sizeof(question));
	struct t104_wallet_state state;
	enum t104_error error;

	if (cli->yes)
		return DONE;
	error = t104_wallet_read_state(cli->card, &state);
	if (error != T104_OK)
		return report(cli, error);
	writer_printf(&out, "The balance is ");
	describe_balance(&out, &state);
	writer_printf(&out, ", and it will be lost. Set the wallet to 0?");
	return cli_confirm(cli, question);
}

static void
show_reset(struct cli *cli, const struct t104_wallet_state *before)
{
	char balance[SENTENCE_MAX];
	struct writer out = writer_over(balance, sizeof(balance));

	describe_balance(&out, before);
	cli_set(
	    cli, "balance_before", before->decimal ? json_null() : json_integer(before->balance));
	cli_say(cli, "The wallet is reset. It held %s. Balance: 0\n", balance);
}

enum outcome
run_wallet_reset(struct cli *cli)
{
	struct t104_transfer transfer = { .kind = T104_RESET };
	enum outcome outcome;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = confirm_reset(cli);
	if (outcome != DONE)
		return outcome;
	outcome = transfer_money(cli, &transfer);
	if (outcome != DONE)
		return outcome;
	show_reset(cli, &transfer.before);
	return DONE;
}
