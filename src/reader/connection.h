/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The way to the card on one reader of a list. pcsc-lite serves one call at a time in a context, so
 * each connection has its own, and a thread that waits on one reader holds up no other.
 */
#ifndef READER_CONNECTION_H
#define READER_CONNECTION_H

#include "reader/reader-list.h"
#include "reader/wait.h"

#include <pthread.h>
#include <stdatomic.h>

enum { VENDOR_MAX = 32, WAIT_FOREVER = -1 };

struct connection {
	struct application application;
	struct pcsc_calls calls;
	bool may_start_threads;
	size_t index; /* in the list */
	char name[MAX_READERNAME];

	/* Under this lock, which is taken before the list's, and held as long as a card takes. */
	pthread_mutex_t lock;
	uint64_t visit;
	struct sighting sighting;
	sc_context_t *context; /* only while it is needed, since pcscd serves 200 in all */
	sc_reader_t *reader;
	char all_names[READER_NAMES_MAX];
	struct trial *trial;
	unsigned int failures;
	int64_t next_try; /* by clock_ms, or 0 */

	/* Written under the lock, for those who will not wait for it. */
	_Atomic uint64_t card_visit, foreign_visit; /* the visit of such a card, or 0 */
	_Atomic int64_t look_again; /* when a card that could not be asked is due, or 0 */
	atomic_bool shut_out;       /* another program had the card all to itself */
	atomic_bool vendor_known;
	char vendor[VENDOR_MAX + 1];
};

/* Sets up a connection that is all zeros. It needs the list's lock, and may outlive the list. */
bool connection_init(struct connection *connection, const struct reader_list *list, size_t index);
void connection_destroy(struct connection *connection);
/* Takes the connection's lock. False if another thread keeps it for longer than that. */
bool connection_lock(struct connection *connection, long wait_ms);
void connection_unlock(struct connection *connection);

/* These need the list's lock. */
/* True once after a card was tapped or went, or became due for another try. */
bool connection_take_event(struct connection *connection, struct reader_list *list);
/* Adds the reader to a wait, which then ends in time for such an event. */
void connection_add_to_wait(
    const struct connection *connection, const struct reader_list *list, struct wait *wait);
/* True if the card that was connected has left since. */
bool connection_card_left(const struct connection *connection, const struct reader_list *list);

/* The rest need the connection's lock. */
/* Copies what the list last saw, under its lock too. True if that is a new visit. */
bool connection_update(struct connection *connection, struct reader_list *list);
/* True if there is a card that is not known yet, and may be tried now. */
bool connection_is_due(const struct connection *connection);
/*
 * Waits until no other program holds a card that is due. After it gave false, it asks without
 * waiting. If the program forbids threads it gives true, and the connect waits instead.
 */
bool connection_await_reader(struct connection *connection, long wait_ms);
/* Learns the vendor of an empty reader. A reader with a card tells when the card is connected. */
void connection_learn_vendor(struct connection *connection);
/* Connects to the card, and returns an error of OpenSC's. The caller disconnects it. */
int connection_open(struct connection *connection, sc_card_t **card);
/* After a failure: leaves a card of another kind alone for as long as it stays. */
void connection_note_foreign(struct connection *connection);
/* After a failure that may be the reader's: tries again at once, later after 1 to 64 seconds. */
void connection_plan_retry(struct connection *connection);
/* Notes that the card has stopped answering, before the list has seen it go. */
void connection_note_gone(struct connection *connection);
/* Forgets the card, which the caller has disconnected, and all failures. */
void connection_close(struct connection *connection);

#endif
