/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/simulation.h"

#include "common/clock.h"

#include <sys/socket.h>

enum { SETTLE_STEP_MS = 50 };

struct reader *
simulation_reader_of(struct simulation *simulation, const struct running_card *card)
{
	for (size_t i = 0; i < simulation->reader_count; i++)
		if (simulation->readers[i].card == card)
			return &simulation->readers[i];
	return NULL;
}

void
reader_wake_watcher(const struct reader *reader)
{
	if (reader->watcher >= 0)
		(void)send(reader->watcher, "!", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void
reader_signal(struct reader *reader)
{
	reader->generation++;
	reader_wake_watcher(reader);
}

void
reader_place(struct reader *reader, struct running_card *card)
{
	if (reader->card != NULL) {
		card_lift(&reader->card->model);
		running_card_note(reader->card, "pulled");
	}
	reader->card = card;
	if (card != NULL) {
		reader->last = card;
		card->power = CARD_ON;
		running_card_wake(card);
	}
	reader_signal(reader);
}

static bool
all_seen(const struct simulation *simulation)
{
	for (size_t i = 0; i < simulation->reader_count; i++) {
		const struct reader *const reader = &simulation->readers[i];

		if (reader->unplugged ?
			reader->watcher >= 0 :
			reader->watcher < 0 || reader->generation_seen != reader->generation)
			return false;
	}
	return true;
}

bool
simulation_settled(struct simulation *simulation)
{
	const int64_t until_ms = clock_ms() + SETTLE_STEP_MS;

	while (!all_seen(simulation))
		if (!clock_wait(&simulation->changed, &simulation->lock, until_ms))
			return false;
	return true;
}

void
simulation_power_off_idle_cards(struct simulation *simulation)
{
	for (size_t i = 0; i < simulation->reader_count; i++) {
		struct reader *const reader = &simulation->readers[i];

		if (reader->card != NULL && running_card_idle_too_long(reader->card))
			running_card_switch_off(reader->card, "idle, switched off");
	}
}
