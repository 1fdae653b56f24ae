/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* t104-sim: its command line, and the cards that a run starts with. */
#include "common/text.h"
#include "sim/control.h"
#include "sim/run.h"

#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CARDS_MAX = 1000, DELAY_MAX_MS = 60000 };

static const char help[] =
    "Usage: t104-sim run [OPTION]... -- COMMAND [ARGUMENT]...\n"
    "Runs COMMAND against virtual cards behind a private pcscd.\n"
    "\n"
    "  --card FILE     keep a card in FILE, which is created if missing; may be repeated\n"
    "  --cards N       have N cards in all; those without a file last for this run\n"
    "  --readers N     have N readers (default: one per card, 16 at most)\n"
    "  --sam           add an empty SAM slot, which reports a mute card\n"
    "  --t0            the readers speak T=0\n"
    "  --delay MS      each APDU takes MS milliseconds longer\n"
    "  --kind KIND     new cards are t104 (default), ton, armis or foreign\n"
    "  --factory       new cards have the wallet applet, but not set up\n"
    "  --no-wallet     new cards lack the wallet applet\n"
    "  --blank         the same, and their slots have never been written\n"
    "  --purse         new cards have the purse, not yet issued, in its place\n"
    "  --scp03         new cards' card manager speaks SCP03, not SCP02\n"
    "  --reading NAME  differ from the vendor's published applet; may be repeated:\n"
    "                  mac-on-errors, lasting-channel, guide, or these, which imply guide:\n"
    "                  guide-form role-refusal flat-info manager-code uncounted-bare\n"
    "                  bad-mac-6982 bad-mac-ends-channel inherit-login\n"
    "  --help, --version\n"
    "\n"
    "Inside a run, these act on the card last put on reader 1, or on --card N|FILE:\n"
    "  t104-sim screen                 show the card's screen\n"
    "  t104-sim pull                   take it off its reader\n"
    "  t104-sim insert [--reader N]    switch it on and put it on a reader\n"
    "  t104-sim switch-off             it stays on its reader, but is mute\n"
    "  t104-sim switch-on              it answers once the reader cycles its power\n"
    "  t104-sim trace [--clear]        list the APDUs so far\n"
    "  t104-sim state                  show what it holds, and count its APDUs\n"
    "  t104-sim set NAME=VALUE...      change what it holds\n"
    "  t104-sim fault KIND [--at N] [--times N] [--match HEX]\n"
    "      spoil the Nth APDU from now, counting only those that start with HEX. KIND is\n"
    "      lose-command lose-answer pull pull-after reset flip flip-command cut bad-padding\n"
    "      strip-mac replay[=N] status=SW refuse=SW answer=HEX empty empty-command none\n"
    "      pull-before-screen\n"
    "  t104-sim swap --card N [--reader N]\n"
    "  t104-sim flicker|stall|resume|unplug|plug [--reader N]\n"
    "  t104-sim stop-pcscd|start-pcscd\n"
    "\n"
    "Example: t104-sim run --card my.card -- t104-tool info\n";

struct plan {
	const char *files[CARDS_MAX];
	size_t file_count;
	uint64_t cards, readers, delay_ms;
	bool sam, t0, scp03;
	enum card_kind kind;
	enum wallet_setup setup;
	bool readings[READING_COUNT];
};

static bool
take_option(struct plan *plan, int option)
{
	switch (option) {
	case 'c':
		if (plan->file_count == CARDS_MAX)
			return false;
		plan->files[plan->file_count++] = optarg;
		return true;
	case 'n':
		return text_to_number(text_of(optarg), CARDS_MAX, &plan->cards) && plan->cards > 0;
	case 'r':
		return text_to_number(text_of(optarg), WIRE_READERS_MAX, &plan->readers) &&
		    plan->readers > 0;
	case 'd':
		return text_to_number(text_of(optarg), DELAY_MAX_MS, &plan->delay_ms);
	case 's':
		plan->sam = true;
		return true;
	case 't':
		plan->t0 = true;
		return true;
	case 'k':
		return card_kind_parse(text_of(optarg), &plan->kind);
	case 'g':
		return readings_parse(text_of(optarg), plan->readings);
	case '3':
		plan->scp03 = true;
		return true;
	case 'b':
		plan->setup = WALLET_BLANK;
		return true;
	case 'p':
		plan->setup = WALLET_NEW_PURSE;
		return true;
	default:
		plan->setup = option == 'f' ? WALLET_FACTORY : WALLET_ABSENT;
		return true;
	}
}

static bool
check_readings(const bool readings[READING_COUNT], const char *source)
{
	char reason[256] = "";
	struct writer why = writer_over(reason, sizeof(reason));

	if (readings_agree(readings, &why))
		return true;
	warnx("%s: %s", source, reason);
	return false;
}

static bool
prepare_card(struct running_card *card, const struct plan *plan, const char *file)
{
	if (!card_create(&card->model, plan->kind, plan->setup)) {
		warnx("cannot generate a card key");
		return false;
	}
	if (plan->scp03) {
		card->model.t104.manager.protocol = 3;
		card->model.t104.manager.key_version = 0x30;
	}
	if (file != NULL && !running_card_attach_file(card, file))
		return false;
	card->air.t0 = plan->t0;
	for (size_t i = 0; i < READING_COUNT; i++)
		card->model.t104.readings[i] |= plan->readings[i];
	if (file != NULL && !check_readings(card->model.t104.readings, file))
		return false;
	return running_card_save(card);
}

static void
prepare_readers(struct simulation *simulation, const struct plan *plan, size_t cards)
{
	const size_t most = plan->sam ? WIRE_READERS_MAX - 1 : WIRE_READERS_MAX;

	if (plan->readers > most)
		errx(SIM_USAGE, "--sam leaves room for %zu readers at most", most);
	simulation->delay_ms = (uint32_t)plan->delay_ms;
	simulation->reader_count = (size_t)plan->readers;
	if (simulation->reader_count == 0)
		simulation->reader_count = cards < most ? cards : most;
	if (plan->sam)
		simulation->readers[simulation->reader_count++].sam = true;
}

static int
start(const struct plan *plan, char *const command[])
{
	/* Static, because the simulation's threads outlive this function. */
	static struct simulation simulation = { .lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER };
	const size_t count =
	    plan->cards > plan->file_count ? (size_t)plan->cards : plan->file_count;
	int status = SIM_FAILED;

	prepare_readers(&simulation, plan, count);
	if ((simulation.cards = calloc(count, sizeof(*simulation.cards))) == NULL)
		err(SIM_FAILED, NULL);
	while (simulation.card_count < count &&
	    prepare_card(
		&simulation.cards[simulation.card_count], plan, plan->files[simulation.card_count]))
		simulation.card_count++;
	if (simulation.card_count == count)
		status = run_command(&simulation, command);
	for (size_t i = 0; i < count; i++)
		running_card_close(&simulation.cards[i]);
	return status;
}

static int
run(int argc, char *const argv[])
{
	static const struct option options[] = {
		{ "card", required_argument, NULL, 'c' },
		{ "cards", required_argument, NULL, 'n' },
		{ "readers", required_argument, NULL, 'r' },
		{ "sam", no_argument, NULL, 's' },
		{ "t0", no_argument, NULL, 't' },
		{ "delay", required_argument, NULL, 'd' },
		{ "kind", required_argument, NULL, 'k' },
		{ "reading", required_argument, NULL, 'g' },
		{ "factory", no_argument, NULL, 'f' },
		{ "no-wallet", no_argument, NULL, 'w' },
		{ "purse", no_argument, NULL, 'p' },
		{ "blank", no_argument, NULL, 'b' },
		{ "scp03", no_argument, NULL, '3' },
		{ 0 },
	};
	struct plan plan = { .cards = 1 };
	int index = 0;
	int option;

	optind = 2;
	while ((option = getopt_long(argc, argv, "+", options, &index)) != -1) {
		if (option == '?')
			return SIM_USAGE;
		if (!take_option(&plan, option))
			errx(SIM_USAGE, "bad value for --%s: %s; see --help", options[index].name,
			    optarg);
	}
	if (!check_readings(plan.readings, "--reading"))
		return SIM_USAGE;
	if (optind == argc)
		errx(SIM_USAGE, "run needs a command, as in: t104-sim run -- sh");
	return start(&plan, argv + optind);
}

int
main(int argc, char *argv[])
{
	if (argc < 2) {
		(void)fputs(help, stderr);
		return SIM_USAGE;
	}
	if (strcmp(argv[1], "--help") == 0 || (argc == 3 && strcmp(argv[2], "--help") == 0))
		return fputs(help, stdout) < 0;
	if (strcmp(argv[1], "--version") == 0)
		return puts("t104-sim " PACKAGE_VERSION) < 0;
	if (strcmp(argv[1], "run") == 0)
		return run(argc, argv);
	if (!control_knows(argv[1]))
		errx(SIM_USAGE, "no such command: %s; see --help", argv[1]);
	return control_request(argc - 1, argv + 1);
}
