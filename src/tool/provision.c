/* The provision command: one card after another, a line for each, and a summary. */
#include "common/text.h"
#include "tool/commands.h"
#include "tool/issue.h"

#include <stdio.h>
#include <string.h>

/* A script without --wait gets an end; a person at a terminal presses Ctrl-C. */
enum { UNATTENDED_SECONDS = 30, RETRIES_IN_A_ROW = 3 };

enum result { ISSUED, ALREADY_ISSUED, FAILED, UNFINISHED, RESULT_COUNT };

static const char *const result_names[RESULT_COUNT] = { "issued", "already-issued", "failed",
	"unfinished" };

struct box {
	struct desk desk;
	uint64_t wanted; /* 0 for no limit */
	json_t *cards;   /* by serial, in the order of their first tap */
	size_t counts[RESULT_COUNT];
	size_t mishaps_in_a_row;
};

static enum outcome
read_order(struct cli *cli, struct box *box)
{
	const char *const *const values = cli->values;
	const struct t104_keys *const keys = keys_if_any(&box->desk.till.keys);
	struct order *const order = &box->desk.order;
	enum outcome outcome;

	if (values[OPTION_COUNT] != NULL &&
	    (!text_to_number(text_of(values[OPTION_COUNT]), UINT32_MAX, &box->wanted) ||
		box->wanted == 0))
		return cli_fail(cli, USAGE, "usage", NULL, "--count is a whole number from 1 up");
	order->wallet = values[OPTION_WALLET] != NULL || values[OPTION_LOAD] != NULL;
	if (keys != NULL) {
		outcome = report(cli, t104_check_issuer(keys));
		if (outcome != DONE)
			return outcome;
		order_use_keys(order, keys);
	}
	if (values[OPTION_TIMEOUT] != NULL) {
		outcome = parse_timeout(cli, values[OPTION_TIMEOUT], &order->timeout);
		if (outcome != DONE)
			return outcome;
	}
	if (values[OPTION_LOAD] != NULL) {
		outcome = report(cli,
		    t104_parse_amount(
			order_wallet(order), text_of(values[OPTION_LOAD]), &order->load));
		if (outcome != DONE)
			return outcome;
	}
	if (keys != NULL && order->load > keys->terms.ceiling)
		return cli_fail(cli, USAGE, t104_error_name(T104_ERR_PURSE_CEILING), NULL,
		    "--load is over the issuer's ceiling of %s",
		    amount_of(T104_PURSE, keys->terms.ceiling).text);
	return given_pin(cli, &box->desk.first_pin);
}

/* A mistyped name would scatter the PINs over two records. A script cannot be asked. */
static enum outcome
open_record(struct cli *cli, struct record *record)
{
	const char *const path = cli->values[OPTION_RECORD];
	struct failure error;

	if (!record_check_name(path, RECORD_CREATE, &error))
		return report_failure(cli, &error);
	if (record_is_new(path)) {
		cli_note("There is no record in %s yet, so this starts a new one.", path);
		if (cli_on_terminal() && cli_confirm(cli, "Start a new record?") != DONE)
			return REFUSED;
	}
	if (!record_open(record, path, RECORD_CREATE, &error))
		return report_failure(cli, &error);
	return DONE;
}

static enum result
result_of(const json_t *card)
{
	enum result result = ISSUED;

	while (
	    result < UNFINISHED && strcmp(cli_text_of(card, "result"), result_names[result]) != 0)
		result++;
	return result;
}

/* A card counts once, by its latest result, except that a second tap does not undo "issued". */
static void
tally(struct box *box, const char *serial, enum result result, json_t *error)
{
	const json_t *const earlier = json_object_get(box->cards, serial);

	if (earlier != NULL) {
		if (result == ALREADY_ISSUED)
			result = result_of(earlier) == ALREADY_ISSUED ? ALREADY_ISSUED : ISSUED;
		box->counts[result_of(earlier)]--;
	}
	box->counts[result]++;
	(void)json_object_set_new(box->cards, serial,
	    json_pack(
		"{ss ss sO?}", "serial", serial, "result", result_names[result], "error", error));
}

static void
print_progress(struct cli *cli, const struct box *box, enum result result, const json_t *error)
{
	FILE *const out = cli->json ? stderr : stdout;

	(void)fprintf(out, "%3zu  %s  %s", json_object_size(box->cards), serial_of(cli),
	    result == ALREADY_ISSUED ? "already issued" : result_names[result]);
	if (error != NULL)
		(void)fprintf(out, ": %s. %s", cli_text_of(error, "message"),
		    result == UNFINISHED ? "Tap it again." : cli_text_of(error, "hint"));
	(void)fputc('\n', out);
	(void)fflush(out);
}

static void
handle_card(struct cli *cli, struct box *box)
{
	bool was_issued = false;
	enum result result = FAILED;
	enum outcome outcome;
	json_t *error;

	if (cli->values[OPTION_LAST_TRY] != NULL)
		t104_allow_last_try(cli->card);
	if (cli->values[OPTION_ACCEPT_UNPAIRED] != NULL)
		t104_accept_unpaired(cli->card);
	outcome = issue_card(cli, &box->desk, &was_issued);
	if (outcome == DONE)
		result = was_issued ? ALREADY_ISSUED : ISSUED;
	else if (outcome == NO_CARD || outcome == UNKNOWN)
		result = UNFINISHED;
	box->mishaps_in_a_row = result == UNFINISHED ? box->mishaps_in_a_row + 1 : 0;
	if (result == UNFINISHED && box->mishaps_in_a_row <= RETRIES_IN_A_ROW)
		cli_look_again(cli);
	(void)json_object_del(cli->result, "tries_left");
	error = cli_take_error(cli);
	tally(box, serial_of(cli), result, error);
	print_progress(cli, box, result, error);
	json_decref(error);
}

static bool
is_finished(const struct box *box)
{
	const size_t handled = json_object_size(box->cards) - box->counts[UNFINISHED];

	return box->desk.record_failed || cli_interrupted() ||
	    (box->wanted != 0 && handled >= box->wanted);
}

static void
take_cards(struct cli *cli, struct box *box)
{
	const int unasked = cli_on_terminal() ? CLI_FOREVER : UNATTENDED_SECONDS;
	const int patience = cli->wait_given ? cli->wait : unasked;
	struct cli_deadline deadline = cli_deadline(patience);

	cli_note("Tap one card after another. Ctrl-C ends the run.");
	while (!is_finished(box)) {
		if (cli_next_card(cli)) {
			handle_card(cli, box);
			deadline = cli_deadline(patience);
		} else if (!cli_pause(cli, deadline)) {
			break;
		}
	}
}

static enum outcome
summarize(struct cli *cli, const struct box *box)
{
	const size_t *const counts = box->counts;
	const size_t taps = json_object_size(box->cards);
	json_t *const list = json_array();
	const char *serial;
	json_t *card;

	json_object_foreach (box->cards, serial, card)
		(void)json_array_append(list, card);
	cli_set(cli, "cards", list);
	cli_set(cli, "issued", json_integer((json_int_t)counts[ISSUED]));
	cli_set(cli, "already_issued", json_integer((json_int_t)counts[ALREADY_ISSUED]));
	cli_set(cli, "failed", json_integer((json_int_t)counts[FAILED]));
	cli_set(cli, "unfinished", json_integer((json_int_t)counts[UNFINISHED]));
	cli_say(cli,
	    "%zu issued, %zu already issued, %zu failed, %zu unfinished. The PINs are in %s.\n",
	    counts[ISSUED], counts[ALREADY_ISSUED], counts[FAILED], counts[UNFINISHED],
	    box->desk.record.path);
	if (counts[UNFINISHED] > 0)
		return cli_fail(cli, UNKNOWN, "unfinished",
		    "Run the same command again and tap them.",
		    "some cards were taken away before they were finished");
	if (box->desk.unknown_loads > 0)
		return cli_fail(cli, UNKNOWN, t104_error_name(T104_ERR_OUTCOME_UNKNOWN),
		    "The record gives their state as load-unknown.",
		    "some cards may lack their opening balance");
	if (counts[FAILED] > 0)
		return cli_fail(
		    cli, REFUSED, "cards-failed", NULL, "some cards could not be issued");
	if (taps == 0 && !cli_interrupted())
		return cli_fail_no_card(cli);
	if (taps < box->wanted)
		return cli_fail(cli, NO_CARD, "no-card", NULL, "only %zu of %zu cards were tapped",
		    taps, (size_t)box->wanted);
	return DONE;
}

static enum outcome
run_provision(struct cli *cli)
{
	struct box box = { .cards = json_object() };
	enum outcome outcome;

	outcome = open_till_with_keys(
	    cli, &box.desk.till, cli->values[OPTION_LOAD] != NULL ? TILL_WRITES : TILL_LOOKS);
	if (outcome != DONE)
		goto out;
	outcome = read_order(cli, &box);
	if (outcome != DONE)
		goto out;
	outcome = open_record(cli, &box.desk.record);
	if (outcome != DONE)
		goto out;
	outcome = cli_open(cli);
	if (outcome != DONE)
		goto out;
	if (!cli->wait_given && sc_ctx_get_reader_count(cli->context) == 0) {
		outcome = cli_fail_no_card(cli);
		goto out;
	}
	take_cards(cli, &box);
	outcome = summarize(cli, &box);
out:
	json_decref(box.cards);
	secret_free(&box.desk.first_pin);
	till_close(&box.desk.till);
	record_close(&box.desk.record);
	return outcome;
}

const struct cli_command provision_commands[] = {
	{
	    .name = "provision",
	    .run = run_provision,
	    .required = CLI_OPTIONS(OPTION_RECORD),
	    .options = CLI_OPTIONS(OPTION_TIMEOUT, OPTION_WALLET, OPTION_LOAD, OPTION_COUNT,
		OPTION_ACCEPT_UNPAIRED, OPTION_PIN_FILE, OPTION_LAST_TRY, OPTION_JOURNAL,
		OPTION_KEYS),
	    .summary = "Issue one card after another, each with its own PIN.",
	    .details = "Each card gets a random PIN, which is saved in the record. A card that was "
		       "taken away too soon is finished at its next tap. Ctrl-C ends the run.",
	    .examples = "provision --record box.csv --load 100 --count 50\n"
			"provision --record box.csv --keys issuer.keys --load 10.00",
	},
	{ 0 },
};
