/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The provision command: one card after another, a line for each, and a summary. */
#include "common/text.h"
#include "tools/t104/applets/loader.h"
#include "tools/t104/commands.h"
#include "tools/t104/login.h"
#include "tools/t104/wallet/till.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A script without --wait gets an end; a person at a terminal presses Ctrl-C. */
enum { UNATTENDED_SECONDS = 30, RETRIES_IN_A_ROW = 3 };

enum result { ISSUED, ALREADY_ISSUED, FAILED, UNFINISHED, RESULT_COUNT };

static const char *const result_names[RESULT_COUNT] = { "issued", "already-issued", "failed",
	"unfinished" };

/* The latest that came of one card. */
struct line {
	char serial[T104_SERIAL_LEN + 1];
	enum result result;
	json_t *error;
};

struct box {
	struct batch batch;
	uint64_t wanted;    /* 0 for no limit */
	struct line *lines; /* in the order of the cards' first taps */
	size_t cards;
	size_t counts[RESULT_COUNT];
	size_t mishaps_in_a_row;
	bool load_unknown;
};

static enum outcome
read_order(struct cli *cli, struct box *box)
{
	const char *const *const values = cli->values;
	struct order *const order = &box->batch.order;
	struct failure error;
	enum outcome outcome;

	if (values[OPTION_COUNT] != NULL &&
	    (!text_to_number(text_of(values[OPTION_COUNT]), UINT32_MAX, &box->wanted) ||
		box->wanted == 0))
		return cli_fail(cli, USAGE, "usage", NULL, "--count is a whole number from 1 up");
	if (values[OPTION_TIMEOUT] != NULL &&
	    (outcome = parse_timeout(cli, values[OPTION_TIMEOUT], &order->timeout)) != DONE)
		return outcome;
	order->wallet = values[OPTION_WALLET] != NULL;
	if (!issuer_complete_order(order, keys_of(cli), values[OPTION_LOAD], &error))
		return report_failure(cli, &error);
	return given_pin(cli, ISSUER_PRESENT_PIN, &box->batch.first_pin);
}

/* A mistyped name would scatter the PINs over two records. A script cannot be asked. */
static enum outcome
open_record(struct cli *cli, struct batch *batch)
{
	const char *const path = record_of(cli);
	struct failure error;
	bool is_new;

	if (!issuer_check_record(path, &is_new, &error))
		return report_failure(cli, &error);
	if (is_new && cli->values[OPTION_RECORD] != NULL) {
		cli_note("There is no record in %s yet, so this starts a new one.", path);
		if (cli_on_terminal() && cli_confirm(cli, "Start a new record?") != DONE)
			return REFUSED;
	}
	return issuer_open_batch(batch, path, &error) ? DONE : report_failure(cli, &error);
}

/* Finds a card's line, or adds one for a card that has needed nothing yet. NULL without memory. */
static struct line *
line_of(struct box *box, const char *serial)
{
	struct line *line;

	for (size_t i = 0; i < box->cards; i++)
		if (strcmp(box->lines[i].serial, serial) == 0)
			return &box->lines[i];
	if ((line = reallocarray(box->lines, box->cards + 1, sizeof(*line))) == NULL)
		return NULL;
	box->lines = line;
	line += box->cards++;
	*line = (struct line){ .result = ALREADY_ISSUED };
	memcpy(line->serial, serial, sizeof(line->serial));
	box->counts[line->result]++;
	return line;
}

/* A card counts once, by its latest result, except that a second tap does not undo "issued". */
static void
tally(struct box *box, struct line *line, enum result result, json_t *error)
{
	box->counts[line->result]--;
	line->result = result == ALREADY_ISSUED && line->result != ALREADY_ISSUED ? ISSUED : result;
	box->counts[line->result]++;
	json_decref(line->error);
	line->error = error;
}

static void
print_progress(struct cli *cli, const struct box *box, enum result result)
{
	const char *const hint = result == UNFINISHED ? "Tap it again." : cli->error.hint;
	FILE *const out = cli->json ? stderr : stdout;

	(void)fprintf(out, "%3zu  %s  %s", box->cards, serial_of(cli),
	    result == ALREADY_ISSUED ? "already issued" : result_names[result]);
	if (result == FAILED || result == UNFINISHED)
		(void)fprintf(out, ": %s. %s", cli->error.message, hint != NULL ? hint : "");
	(void)fputc('\n', out);
	(void)fflush(out);
}

static enum result
issue_card(struct cli *cli, struct box *box)
{
	bool was_issued = false;
	struct failure error;
	enum outcome outcome;

	if (cli->values[OPTION_LAST_TRY] != NULL)
		t104_allow_last_try(cli->card);
	if (cli->values[OPTION_ACCEPT_UNPAIRED] != NULL)
		t104_accept_unpaired(cli->card);
	if (issuer_issue_card(&box->batch, &was_issued, &error))
		return was_issued ? ALREADY_ISSUED : ISSUED;
	box->load_unknown = box->load_unknown || error.code == T104_ERR_LOAD_UNKNOWN;
	outcome = report_failure(cli, &error);
	(void)json_object_del(cli->result, "tries_left");
	return outcome == NO_CARD || outcome == UNKNOWN ? UNFINISHED : FAILED;
}

static enum outcome
handle_card(struct cli *cli, struct box *box)
{
	struct line *const line = line_of(box, serial_of(cli));
	enum result result;

	if (line == NULL)
		return report(cli, T104_ERR_MEMORY);
	result = issue_card(cli, box);
	box->mishaps_in_a_row = result == UNFINISHED ? box->mishaps_in_a_row + 1 : 0;
	if (result == UNFINISHED && box->mishaps_in_a_row <= RETRIES_IN_A_ROW)
		cli_look_again(cli);
	tally(box, line, result, cli_take_error(cli));
	print_progress(cli, box, result);
	return DONE;
}

static bool
is_finished(const struct box *box)
{
	const size_t handled = box->cards - box->counts[UNFINISHED];

	return box->batch.record_failed || cli_interrupted() ||
	    (box->wanted != 0 && handled >= box->wanted);
}

static enum outcome
take_cards(struct cli *cli, struct box *box)
{
	const int unasked = cli_on_terminal() ? CLI_FOREVER : UNATTENDED_SECONDS;
	const int patience = cli->wait_given ? cli->wait : unasked;
	struct cli_deadline deadline = cli_deadline(patience);

	cli_note("Tap one card after another. Ctrl-C ends the run.");
	while (!is_finished(box)) {
		if (cli_next_card(cli)) {
			if (handle_card(cli, box) != DONE)
				return REFUSED;
			deadline = cli_deadline(patience);
		} else if (!cli_pause(cli, deadline)) {
			break;
		}
	}
	return DONE;
}

static enum outcome
summarize(struct cli *cli, const struct box *box)
{
	const size_t *const counts = box->counts;
	const size_t taps = box->cards;

	cli_set(cli, "cards", json_array());
	for (size_t i = 0; i < taps; i++)
		cli_append(cli, "cards",
		    json_pack("{ss ss sO?}", "serial", box->lines[i].serial, "result",
			result_names[box->lines[i].result], "error", box->lines[i].error));
	cli_set(cli, "issued", json_integer((json_int_t)counts[ISSUED]));
	cli_set(cli, "already_issued", json_integer((json_int_t)counts[ALREADY_ISSUED]));
	cli_set(cli, "failed", json_integer((json_int_t)counts[FAILED]));
	cli_set(cli, "unfinished", json_integer((json_int_t)counts[UNFINISHED]));
	cli_say(cli,
	    "%zu issued, %zu already issued, %zu failed, %zu unfinished. The PINs are in %s.\n",
	    counts[ISSUED], counts[ALREADY_ISSUED], counts[FAILED], counts[UNFINISHED],
	    record_of(cli));
	if (counts[UNFINISHED] > 0)
		return cli_fail(cli, UNKNOWN, "unfinished",
		    "Run the same command again and tap them.",
		    "some cards were taken away before they were finished");
	if (box->load_unknown)
		return cli_fail(cli, UNKNOWN, money_error_name(T104_ERR_OUTCOME_UNKNOWN),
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

static bool
unblock_if_replaced(const char *serial, void *context, struct failure *error)
{
	struct cli *const cli = context;
	struct station *office;
	bool ok = stop_with(cli, find_station(cli, true, &office), error);

	if (ok)
		ok = station_note_new_purse(office, serial, error);
	progress_clear(cli);
	station_close(office);
	return ok;
}

/*
 * Without the option, the record is the office's, and so is the care about purses that are issued
 * anew.
 */
static enum outcome
check_record_is_named(struct cli *cli, struct batch *batch)
{
	enum outcome outcome =
	    cli->values[OPTION_RECORD] == NULL ? find_file(cli, FILE_STATION) : DONE;

	if (outcome == DONE && files_has(files_of(cli), FILE_STATION))
		outcome = find_issuer_keys(cli);
	if (outcome != DONE)
		return outcome;
	if (record_of(cli) == NULL)
		return cli_fail(cli, USAGE, "usage",
		    cli->program->tables.options[OPTION_RECORD].help,
		    "this command needs --record FILE");
	if (cli->values[OPTION_RECORD] == NULL) {
		batch->issuing_anew = unblock_if_replaced;
		batch->context = cli;
	}
	return DONE;
}

static enum outcome
run_provision(struct cli *cli)
{
	struct login login = { cli };
	struct till till = { 0 };
	struct box box = { .batch = { login_caller(&login), &till } };
	enum outcome outcome = check_record_is_named(cli, &box.batch);

	if (outcome == DONE)
		outcome = open_till(
		    cli, &till, cli->values[OPTION_LOAD] != NULL ? TILL_WRITES : TILL_LOOKS);
	if (outcome == DONE)
		outcome = find_keys(cli);
	if (outcome == DONE)
		outcome = read_order(cli, &box);
	if (outcome == DONE)
		outcome = open_loader_for_batch(cli, &box.batch);
	if (outcome == DONE)
		outcome = open_record(cli, &box.batch);
	if (outcome == DONE && !cli->wait_given && sc_ctx_get_reader_count(cli->context) == 0)
		outcome = cli_fail_no_card(cli);
	if (outcome == DONE)
		outcome = take_cards(cli, &box);
	if (outcome == DONE)
		outcome = summarize(cli, &box);
	for (size_t i = 0; i < box.cards; i++)
		json_decref(box.lines[i].error);
	free(box.lines);
	secret_free(&box.batch.first_pin);
	issuer_close_batch(&box.batch);
	till_close(&till);
	return outcome;
}

const struct cli_command provision_commands[] = {
	{
	    .name = "provision",
	    .run = run_provision,
	    .options = CLI_OPTIONS(OPTION_RECORD, OPTION_STATION, OPTION_TIMEOUT, OPTION_WALLET,
		OPTION_LOAD, OPTION_COUNT, OPTION_ACCEPT_UNPAIRED, OPTION_PIN_FILE, OPTION_LAST_TRY,
		OPTION_JOURNAL, OPTION_KEYS, OPTION_INSTALL, OPTION_LOCK, OPTION_CARD_KEYS),
	    .summary = "Issue one card after another, each with its own PIN.",
	    .details = "Each card gets a random PIN, which is saved in the record. A card that was "
		       "taken away too soon is finished at its next tap. Ctrl-C ends the run.",
	    .examples =
		"provision --record box.csv --load 100 --count 50\n"
		"provision --record box.csv --keys issuer.keys --install purse.cap --load 10.00",
	},
	{ 0 },
};
