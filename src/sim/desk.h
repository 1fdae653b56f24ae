/* The readers and cards of one run. Hold the lock to touch any of it. */
#ifndef SIM_DESK_H
#define SIM_DESK_H

#include "sim/seat.h"
#include "sim/wire.h"

#include <pthread.h>

struct reader {
	struct seat *seat; /* the card on it, or NULL */
	struct seat *last; /* the card that was put on it last */
	bool unplugged;
	uint32_t generation;
	uint32_t generation_seen; /* by pcscd */
	int watcher;              /* pcscd's event connection, or -1 */
};

struct desk {
	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct seat *seats;
	size_t seat_count;
	struct reader readers[WIRE_READERS_MAX];
	size_t reader_count;
	int listener;
};

/* Lays the first cards on the readers, and serves the reader driver from threads of its own. */
bool desk_start(struct desk *desk, int listener);
struct reader *desk_reader_of(struct desk *desk, const struct seat *seat);
/* Puts a card on a reader, or with NULL takes it off. */
void desk_place(struct reader *reader, struct seat *seat);
void desk_signal(struct reader *reader);
/* Waits a little for pcscd to take in every change. True once it has. */
bool desk_settled(struct desk *desk);
void desk_power_off_idle_cards(struct desk *desk);

#endif
