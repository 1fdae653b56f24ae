/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/wait.h"

#include "common/clock.h"

#include <stdio.h>
#include <time.h>

#define ANY_NEW_READER "\\\\?PnP?\\Notification"

/* The pause between two tries while PC/SC cannot wait for us. */
enum { PAUSE_MS = 100 };

void
wait_init(struct wait *wait, long limit_ms)
{
	wait->count = 0;
	wait->until_ms = clock_ms() + limit_ms;
}

void
wait_end_by(struct wait *wait, int64_t at_ms)
{
	if (at_ms != 0 && at_ms < wait->until_ms)
		wait->until_ms = at_ms;
}

static void
add_state(struct wait *wait, const char *name, DWORD state)
{
	if (wait->count == WAIT_READERS_MAX)
		return;
	(void)snprintf(wait->names[wait->count], MAX_READERNAME, "%s", name);
	wait->states[wait->count] =
	    (SCARD_READERSTATE){ .szReader = wait->names[wait->count], .dwCurrentState = state };
	wait->count++;
}

void
wait_add(struct wait *wait, const char *name, const struct sighting *sighting)
{
	/* PC/SC sleeps over a mute card, and would then hear of the other readers late. */
	if (sighting->state != 0 && !sighting->mute && !sighting->denied)
		add_state(wait, name, sighting->state);
}

static bool
is_for_cards(const struct wait *wait, size_t readers)
{
	for (size_t i = 0; i < wait->count; i++) {
		const DWORD state = wait->states[i].dwEventState;

		if ((state & SCARD_STATE_CHANGED) != 0 &&
		    (i >= readers || (state & (SCARD_STATE_PRESENT | SCARD_STATE_EMPTY)) == 0))
			return false;
	}
	return true;
}

bool
wait_run(struct wait *wait, struct pcsc *pcsc)
{
	const int64_t left_ms = wait->until_ms - clock_ms();
	const struct timespec pause = { .tv_nsec = (long)(left_ms < PAUSE_MS ? left_ms : PAUSE_MS) *
		    NS_PER_MS };
	const size_t readers = wait->count;
	LONG rv = SCARD_E_NO_SERVICE;

	if (left_ms <= 0)
		return false;
	add_state(wait, ANY_NEW_READER, SCARD_STATE_UNAWARE);
	if (pcsc->connected)
		rv = pcsc->calls.status(
		    pcsc->context, (DWORD)left_ms, wait->states, (DWORD)wait->count);
	if (rv == SCARD_S_SUCCESS)
		return is_for_cards(wait, readers);
	if (rv != SCARD_E_TIMEOUT && rv != SCARD_E_CANCELLED)
		(void)nanosleep(&pause, NULL);
	return false;
}
