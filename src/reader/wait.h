/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Sleeping inside PC/SC until a reader is no longer as it was last seen. */
#ifndef READER_WAIT_H
#define READER_WAIT_H

#include "reader/watch.h"

/* pcscd has 16 readers. Any more that a provider has are looked at when the wait ends. */
enum { WAIT_READERS_MAX = 16 };

/* It holds copies of the names, so that its thread needs no lock while it waits. */
struct wait {
	SCARD_READERSTATE states[WAIT_READERS_MAX];
	char names[WAIT_READERS_MAX][MAX_READERNAME];
	size_t count;
	int64_t until_ms;
};

/* Starts a wait for no reader. The limit is the backstop for whatever PC/SC does not tell. */
void wait_init(struct wait *wait, long limit_ms);
void wait_add(struct wait *wait, const char *name, const struct sighting *sighting);
/* Ends the wait no later than at this time by clock_ms, unless that is 0. */
void wait_end_by(struct wait *wait, int64_t at_ms);
/* Waits. True if it ended for a card that came or went, and so not for a change of readers. */
bool wait_run(struct wait *wait, struct pcsc *pcsc);

#endif
