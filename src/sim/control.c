/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/control.h"

#include "common/clock.h"
#include "common/text.h"
#include "sim/card-file.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { PCSCD_POLL_MS = 400 };
enum { REQUEST_MAX = 65536, WORDS_MAX = 256 };

struct request {
	struct simulation *simulation;
	struct pcscd *pcscd;
	struct running_card *card;
	struct reader *reader; /* NULL unless --reader was given */
	struct fault fault;
	bool clear;
	char *const *words;
	int word_count;
	struct writer *out;
	struct cursor bulk; /* output that is too long for out */
};

static int
refuse(const struct request *request, int status, const char *message)
{
	writer_printf(request->out, "%s", message);
	return status;
}

static int
catch_up(const struct request *request)
{
	if (pcscd_catch_up(request->pcscd, request->simulation))
		return SIM_DONE;
	return refuse(request, SIM_FAILED, "pcscd did not notice the change");
}

static int
screen(struct request *request)
{
	text_escape(request->out, BLOB_CURSOR(request->card->model.t104.platform.screen));
	writer_printf(request->out, "\n");
	return SIM_DONE;
}

/* pcscd must see each state, or a quick pull and insert would pass for no change. */
static int
place(const struct request *request, struct reader *reader, struct running_card *card)
{
	if (catch_up(request) != SIM_DONE)
		return SIM_FAILED;
	if (reader != NULL && reader->card != card)
		reader_place(reader, card);
	return catch_up(request);
}

static int
pull(struct request *request)
{
	return place(request, simulation_reader_of(request->simulation, request->card), NULL);
}

static int
insert(struct request *request)
{
	struct simulation *const simulation = request->simulation;
	const size_t own = (size_t)(request->card - simulation->cards);
	struct reader *const now = simulation_reader_of(simulation, request->card);
	struct reader *reader = request->reader != NULL ? request->reader : now;

	if (reader == NULL)
		reader =
		    &simulation
			 ->readers[own < simulation->reader_count && !simulation->readers[own].sam ?
				 own :
				 0];
	if (reader->sam)
		return refuse(request, SIM_USAGE, "the SAM slot takes no card");
	/* A mute card is lifted first, so that the reader powers it up anew. */
	if ((reader != now || request->card->power != CARD_ON) &&
	    (place(request, now, NULL) != SIM_DONE || place(request, reader, NULL) != SIM_DONE))
		return SIM_FAILED;
	return place(request, reader, request->card);
}

static int
switch_off(struct request *request)
{
	running_card_switch_off(request->card, "switched off");
	return SIM_DONE;
}

static int
switch_on(struct request *request)
{
	running_card_switch_on(request->card);
	return SIM_DONE;
}

static int
trace(struct request *request)
{
	request->bulk = cursor_over(request->card->trace.data, request->card->trace.len);
	if (request->clear)
		request->card->trace.len = 0;
	return SIM_DONE;
}

static int
fault(struct request *request)
{
	if (!fault_parse(text_of(request->words[0]), &request->fault))
		return refuse(
		    request, SIM_USAGE, "no such fault, or a bad value; see t104-sim --help");
	request->card->air.fault = request->fault;
	return SIM_DONE;
}

static int
state(struct request *request)
{
	const struct running_card *const card = request->card;
	const struct t104_card *const t104 = &card->model.t104;

	card_file_write(request->out, &card->model);
	writer_printf(request->out,
	    "present=%d\nlogged-in=%d\napdus=%" PRIu32 "\nagreements=%" PRIu32
	    "\npin-checks=%" PRIu32 "\nfaults=%" PRIu32 "\nresets=%" PRIu32 "\nhung=%d\n",
	    simulation_reader_of(request->simulation, card) != NULL, t104->admin, card->apdus,
	    t104->agreements, t104->pin_checks, card->air.faults_fired, card->resets, t104->hung);
	writer_printf(request->out, "switched-off=%d\nmute=%d\nredraws=%" PRIu32 "\n",
	    card->power == CARD_OFF, card->power != CARD_ON, t104->platform.redraws);
	return SIM_DONE;
}

static int
set(struct request *request)
{
	struct card changed = request->card->model;

	for (int i = 0; i < request->word_count; i++)
		if (!card_file_set(text_of(request->words[i]), &changed, request->out))
			return SIM_USAGE;
	request->card->model = changed;
	running_card_wake(request->card);
	return running_card_save(request->card) ?
	    SIM_DONE :
	    refuse(request, SIM_FAILED, "cannot save the card");
}

static struct reader *
chosen_reader(const struct request *request)
{
	return request->reader != NULL ? request->reader : request->simulation->readers;
}

/* libccid reports a card that lost the field as absent once, and so for one whole poll. */
static int
flicker(struct request *request)
{
	struct simulation *const simulation = request->simulation;
	struct reader *const reader = chosen_reader(request);
	struct running_card *const card = reader->card;
	const int64_t until_ms = clock_ms() + PCSCD_POLL_MS;

	if (place(request, reader, NULL) != SIM_DONE)
		return SIM_FAILED;
	while (clock_wait(&simulation->changed, &simulation->lock, until_ms))
		continue;
	return place(request, reader, card);
}

/* Nobody asks a reader while the computer is suspended, so pcscd sees a card there throughout. */
static int
swap(struct request *request)
{
	struct reader *const reader = chosen_reader(request);

	if (reader->card == NULL ||
	    simulation_reader_of(request->simulation, request->card) != NULL)
		return refuse(
		    request, SIM_USAGE, "swap takes a reader with a card, and a card on no reader");
	reader_place(reader, request->card);
	return catch_up(request);
}

/* pcscd shows such a reader as unavailable, and afterwards counts its card as newly inserted. */
static int
set_stalled(struct request *request, bool stalled)
{
	chosen_reader(request)->stalled = stalled;
	reader_signal(chosen_reader(request));
	return catch_up(request);
}

static int
stall(struct request *request)
{
	return set_stalled(request, true);
}

static int
resume(struct request *request)
{
	return set_stalled(request, false);
}

static int
stop_pcscd(struct request *request)
{
	pcscd_stop(request->pcscd);
	/* What the old pcscd saw says nothing of the next. */
	for (size_t i = 0; i < request->simulation->reader_count; i++)
		reader_signal(&request->simulation->readers[i]);
	return SIM_DONE;
}

static int
start_pcscd(struct request *request)
{
	if (request->pcscd->pid != 0)
		return SIM_DONE;
	if (pcscd_start(request->pcscd, request->simulation))
		return SIM_DONE;
	return refuse(request, SIM_FAILED, "pcscd did not start");
}

/* pcscd adds and removes only USB readers while it runs, so for ours it has to restart. */
static int
set_plugged(struct request *request, bool plugged)
{
	struct reader *const reader = chosen_reader(request);
	const bool running = request->pcscd->pid != 0;

	(void)stop_pcscd(request);
	reader->unplugged = !plugged;
	return running ? start_pcscd(request) : SIM_DONE;
}

static int
plug(struct request *request)
{
	return set_plugged(request, true);
}

static int
unplug(struct request *request)
{
	return set_plugged(request, false);
}

static const struct command {
	const char *name;
	int (*run)(struct request *request);
	int min_words, max_words;
} commands[] = {
	{ "screen", screen, 0, 0 },
	{ "pull", pull, 0, 0 },
	{ "insert", insert, 0, 0 },
	{ "switch-off", switch_off, 0, 0 },
	{ "switch-on", switch_on, 0, 0 },
	{ "trace", trace, 0, 0 },
	{ "fault", fault, 1, 1 },
	{ "state", state, 0, 0 },
	{ "set", set, 1, WORDS_MAX },
	{ "flicker", flicker, 0, 0 },
	{ "swap", swap, 0, 0 },
	{ "stall", stall, 0, 0 },
	{ "resume", resume, 0, 0 },
	{ "plug", plug, 0, 0 },
	{ "unplug", unplug, 0, 0 },
	{ "stop-pcscd", stop_pcscd, 0, 0 },
	{ "start-pcscd", start_pcscd, 0, 0 },
};

static const struct command *
find_command(const char *name)
{
	for (size_t i = 0; i < COUNT_OF(commands); i++)
		if (strcmp(commands[i].name, name) == 0)
			return &commands[i];
	return NULL;
}

bool
control_knows(const char *command)
{
	return find_command(command) != NULL;
}

static struct running_card *
find_card(struct simulation *simulation, const char *name)
{
	uint64_t number = 0;

	if (text_to_number(text_of(name), simulation->card_count, &number) && number > 0)
		return &simulation->cards[number - 1];
	for (size_t i = 0; i < simulation->card_count; i++)
		if (simulation->cards[i].path != NULL &&
		    strcmp(simulation->cards[i].path, name) == 0)
			return &simulation->cards[i];
	return NULL;
}

static bool
take_option(struct request *request, int option)
{
	struct fault *const wanted = &request->fault;
	uint64_t number = 0;

	switch (option) {
	case 'c':
		return (request->card = find_card(request->simulation, optarg)) != NULL;
	case 'r':
		if (!text_to_number(text_of(optarg), request->simulation->reader_count, &number) ||
		    number == 0)
			return false;
		request->reader = &request->simulation->readers[number - 1];
		return true;
	case 'a':
		return text_to_number(text_of(optarg), UINT32_MAX, &wanted->skip) &&
		    wanted->skip-- > 0;
	case 't':
		return text_to_number(text_of(optarg), UINT32_MAX, &wanted->times);
	case 'm':
		return text_to_bytes(text_of(optarg), wanted->match.data,
		    sizeof(wanted->match.data), &wanted->match.len);
	case 'x':
		request->clear = true;
		return true;
	default:
		return false;
	}
}

static int
execute(struct request *request, int argc, char *const argv[])
{
	static const struct option options[] = {
		{ "card", required_argument, NULL, 'c' },
		{ "reader", required_argument, NULL, 'r' },
		{ "at", required_argument, NULL, 'a' },
		{ "times", required_argument, NULL, 't' },
		{ "match", required_argument, NULL, 'm' },
		{ "clear", no_argument, NULL, 'x' },
		{ 0 },
	};
	const struct command *const command = argc > 0 ? find_command(argv[0]) : NULL;
	int option;

	if (command == NULL)
		return refuse(request, SIM_USAGE, "no such command");
	optind = 0;
	opterr = 0;
	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1) {
		if (!take_option(request, option)) {
			writer_printf(request->out,
			    "no such option, card or reader, or a bad value: %s", argv[optind - 1]);
			return SIM_USAGE;
		}
	}
	request->words = argv + optind;
	request->word_count = argc - optind;
	if (request->word_count < command->min_words || request->word_count > command->max_words)
		return refuse(request, SIM_USAGE, "wrong number of arguments; see t104-sim --help");
	if (request->card == NULL)
		request->card = chosen_reader(request)->last;
	if (request->card == NULL)
		request->card = request->simulation->cards;
	return command->run(request);
}

static void
send_all(int fd, struct cursor data)
{
	ssize_t sent;

	while (data.left > 0 && (sent = send(fd, data.next, data.left, MSG_NOSIGNAL)) > 0)
		(void)cursor_take(&data, (size_t)sent);
}

void
control_serve(int fd, struct simulation *simulation, struct pcscd *pcscd)
{
	static char line[REQUEST_MAX + 1];
	static char output[2 * CARD_FILE_MAX];
	const ssize_t len = recv(fd, line, REQUEST_MAX, MSG_WAITALL);
	struct writer out = writer_over(output, sizeof(output));
	struct request request = {
		.simulation = simulation, .pcscd = pcscd, .fault.times = 1, .out = &out
	};
	char *words[WORDS_MAX + 1] = { NULL };
	int count = 0;

	line[len > 0 ? len : 0] = '\0';
	for (char *word = line; word < line + len && count < WORDS_MAX; word += strlen(word) + 1)
		words[count++] = word;
	writer_u8(&out, '0');
	output[0] = (char)('0' + execute(&request, count, words));
	send_all(fd, cursor_over(output, out.len));
	send_all(fd, request.bulk);
}
