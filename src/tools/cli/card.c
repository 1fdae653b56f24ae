/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Finding the card to work on. */
#include "common/clock.h"
#include "reader/retry.h"
#include "tools/cli/cli.h"

/*
 * The long pauses are for a card that switched itself off. Only a power cycle wakes it, and pcscd
 * makes one after nobody has connected for five seconds. A reset would be quicker, but the card may
 * be of another kind, and in use.
 */
static const int retry_pauses_ms[] = { 200, 800, 6500, 6500 };

static void
plan_retry(struct cli_retry *retry)
{
	retry->pending = retry->made < COUNT_OF(retry_pauses_ms);
	if (retry->pending)
		retry->at_ms = clock_ms() + retry_pauses_ms[retry->made++];
}

static void
note_failure(struct cli *cli, sc_reader_t *reader, unsigned int index, int error)
{
	/* The card that lay there before the wait is nobody's concern. */
	if (cli->guards[index].last == LAST_CARD_UNKNOWN &&
	    (error == SC_ERROR_INVALID_CARD || error == SC_ERROR_TRANSMIT_FAILED))
		return;
	switch (error) {
	case SC_ERROR_INVALID_CARD:
		cli->saw_foreign = true;
		break;
	case SC_ERROR_CARD_UNRESPONSIVE:
		/* It is switched off, which counts as no card. */
		plan_retry(&cli->retries[index]);
		break;
	case SC_ERROR_TRANSMIT_FAILED:
		cli->connect_error = error;
		plan_retry(&cli->retries[index]);
		break;
	default:
		if (!watch_check_access(&cli->pcsc, reader->name, &cli->sightings[index]))
			cli->connect_error = error;
		/* OpenSC may still be talking to a pcscd whose successor has shown us this card. */
		if (opensc_card_gone(error))
			plan_retry(&cli->retries[index]);
	}
}

static bool
try_card(struct cli *cli, sc_reader_t *reader, unsigned int index)
{
	int error;

	if (cli->verbose)
		cli_log_reader(reader);
	cli->retries[index].pending = false;
	/* This look replaces the one that failed. */
	if (cli->retries[index].made > 0 && cli->connect_error == SC_ERROR_TRANSMIT_FAILED)
		cli->connect_error = SC_SUCCESS;
	error = retry_connect_card(reader, &cli->card);
	if (error != SC_SUCCESS) {
		note_failure(cli, reader, index, error);
		return false;
	}
	if (cli->guards[index].last == LAST_CARD_UNKNOWN && cli->has_paused)
		cli_note("That card may have lain there already. Lift it, and tap it again.");
	if (!tap_take(&cli->guards[index], &cli->card->serialnr)) {
		cli_disconnect(cli);
		return false;
	}
	if (cli->serial.len == 0 ||
	    cursor_equals(cursor_over(cli->serial.value, cli->serial.len),
		cli->card->serialnr.value, cli->card->serialnr.len))
		return true;
	cli->saw_other_serial = true;
	cli_disconnect(cli);
	return false;
}

static bool
needs_a_look(struct cli *cli, sc_reader_t *reader, unsigned int index)
{
	struct sighting *const sighting = &cli->sightings[index];
	struct cli_retry *const retry = &cli->retries[index];
	bool changed;

	if (reader != NULL)
		watch_note_listing(reader, sighting);
	changed = watch_reader(&cli->pcsc, reader != NULL ? reader->name : NULL, sighting, NULL);
	if (changed)
		*retry = (struct cli_retry){ 0 };
	tap_watch(&cli->guards[index], sighting);
	return sighting->present && (changed || (retry->pending && clock_ms() >= retry->at_ms));
}

static void
forget_card(struct cli *cli, unsigned int index)
{
	cli->sightings[index].present = false;
	cli->guards[index] = (struct tap_guard){ 0 };
}

bool
cli_next_card(struct cli *cli)
{
	cli_disconnect(cli);
	for (unsigned int i = 0; i < READERS_MAX && i < sc_ctx_get_reader_count(cli->context);
	     i++) {
		sc_reader_t *const reader = cli_fitting_reader(cli, i);

		if (needs_a_look(cli, reader, i) && try_card(cli, reader, i))
			return true;
	}
	return false;
}

void
cli_disconnect(struct cli *cli)
{
	if (cli->card == NULL)
		return;
	if (cli->program->leave != NULL)
		cli->program->leave(cli);
	(void)sc_disconnect_card(cli->card);
	cli->card = NULL;
}

static unsigned int
present_index(const struct cli *cli)
{
	unsigned int i = 0;

	while (i < READERS_MAX - 1 && sc_ctx_get_reader(cli->context, i) != cli->card->reader)
		i++;
	return i;
}

void
cli_look_again(struct cli *cli)
{
	forget_card(cli, present_index(cli));
}

void
cli_expect_back(struct cli *cli)
{
	cli->guards[present_index(cli)] = (struct tap_guard){ 0 };
}

static enum outcome
refuse_second_card(struct cli *cli)
{
	sc_card_t *const first = cli->card;
	char buffer[2 * (2 * SC_MAX_SERIALNR + 8)] = "";
	struct writer serials = writer_over(buffer, sizeof(buffer));
	enum outcome outcome = DONE;

	cli->card = NULL;
	if (cli_next_card(cli)) {
		if (first->serialnr.len > 0 && cli->card->serialnr.len > 0) {
			writer_printf(&serials, ": ");
			writer_hex(&serials, first->serialnr.value, first->serialnr.len);
			writer_printf(&serials, ", ");
			writer_hex(&serials, cli->card->serialnr.value, cli->card->serialnr.len);
		}
		outcome = cli_fail(cli, USAGE, "several-cards",
		    serials.len > 0 ? "Choose one with --serial or --reader." :
				      "Choose one with --reader.",
		    "more than one card is present%s", buffer);
		cli_disconnect(cli);
	}
	cli->card = first;
	return outcome;
}

enum outcome
cli_connect(struct cli *cli)
{
	const struct cli_deadline deadline = cli_deadline(cli->wait);
	const enum outcome outcome = cli_open(cli);

	if (outcome != DONE)
		return outcome;
	for (bool announced = false; !cli_next_card(cli); announced = true) {
		if (!cli_pause(cli, deadline))
			return cli_fail_no_card(cli);
		if (!announced)
			cli_note("Waiting for a card...");
	}
	return cli->serial.len > 0 ? DONE : refuse_second_card(cli);
}

enum outcome
cli_connect_new(struct cli *cli)
{
	const enum outcome outcome = cli_open(cli);

	if (outcome != DONE)
		return outcome;
	for (unsigned int i = 0; i < READERS_MAX; i++) {
		sc_reader_t *const reader = cli_fitting_reader(cli, i);
		struct sighting *const sighting = &cli->sightings[i];

		*sighting = (struct sighting){ 0 };
		(void)watch_reader(
		    &cli->pcsc, reader != NULL ? reader->name : NULL, sighting, NULL);
		tap_begin(&cli->guards[i], sighting);
		/* So that the card is looked at, and its serial known. */
		sighting->present = false;
	}
	cli->wants_new_tap = true;
	if (!cli->wait_given)
		cli->wait = CLI_FOREVER;
	return cli_connect(cli);
}

void
cli_forget_cards(struct cli *cli)
{
	for (unsigned int i = 0; i < READERS_MAX; i++)
		forget_card(cli, i);
}
