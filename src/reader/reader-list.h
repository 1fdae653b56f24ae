/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The readers of a program with threads, and what lies on each. A reader keeps its place in the
 * list when it is unplugged. Nothing here sends an APDU, or waits for another program if it may
 * start threads. The caller guards the list with a lock.
 */
#ifndef READER_READER_LIST_H
#define READER_READER_LIST_H

#include "reader/own-context.h"
#include "reader/watch.h"

/* Each stay of a card on the reader, and each time without one, is a visit. They count from 1. */
struct listed_reader {
	char name[MAX_READERNAME];
	struct sighting sighting;
	struct trial *trial;
	uint64_t visit;
	int64_t missing_since_ms; /* from a pcscd that runs, or 0 */
	int64_t known_tap;        /* the last one that was an event */
	bool known_card;          /* a card was there, and no event has said that it went */
	bool event;               /* a card was tapped or went; whoever reports that clears it */
};

struct reader_list {
	struct application application;
	bool may_start_threads;
	scconf_list *ignored;
	sc_context_t *spare; /* it gave the settings; the first connection takes it over */
	struct pcsc pcsc;
	char names[READER_NAMES_MAX]; /* as pcscd last gave them, with the ignored ones */
	size_t count;
	struct listed_reader readers[READERS_MAX];
};

/* Finds the readers, and returns an error of OpenSC's. A card that lies there is no event. */
int reader_list_open(
    struct reader_list *list, struct application application, bool may_start_threads);
void reader_list_close(struct reader_list *list);
/* Adds the new readers, and looks at all of them. */
void reader_list_refresh(struct reader_list *list);
/* Looks at one reader. If that cannot be asked, it refreshes the list. */
void reader_list_poll(struct reader_list *list, size_t index);
size_t reader_list_count_cards(const struct reader_list *list);

#endif
