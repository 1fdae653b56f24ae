/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The readers and cards of one run. Hold the lock to touch any of it. */
#ifndef SIM_SIMULATION_H
#define SIM_SIMULATION_H

#include "sim/running-card.h"
#include "sim/wire.h"

#include <pthread.h>

struct reader {
	struct running_card *card; /* the card on it, or NULL */
	struct running_card *last; /* the card that was put on it last */
	bool unplugged;
	bool stalled; /* it answers no question */
	bool sam;     /* an empty SAM slot, which takes no card and reports a mute one */
	uint32_t generation;
	uint32_t generation_seen; /* by pcscd */
	int watcher;              /* pcscd's event connection, or -1 */
};

struct simulation {
	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct running_card *cards;
	size_t card_count;
	struct reader readers[WIRE_READERS_MAX];
	size_t reader_count;
	uint32_t delay_ms; /* for each APDU; fixed before the readers start */
	int listener;
};

struct reader *simulation_reader_of(struct simulation *simulation, const struct running_card *card);
/* Puts a card on a reader, or with NULL takes it off. */
void reader_place(struct reader *reader, struct running_card *card);
void reader_signal(struct reader *reader);
void reader_wake_watcher(const struct reader *reader);
/* Waits a little for pcscd to take in every change. True once it has. */
bool simulation_settled(struct simulation *simulation);
void simulation_power_off_idle_cards(struct simulation *simulation);

#endif
