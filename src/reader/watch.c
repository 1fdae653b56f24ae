/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/watch.h"

#include "common/clock.h"

enum { POWER_UP_MS = 400, FIND_CARD_MS = 2000 };

static void
note_out_of_reach(struct sighting *sighting, enum trial_result cause)
{
	sighting->present = false;
	sighting->mute = cause == TRIAL_MUTE;
	sighting->denied = cause == TRIAL_DENIED;
	sighting->retry_at_ms = clock_ms() + PCSC_RETRY_MS;
}

bool
watch_check_access(const struct pcsc *pcsc, const char *name, struct sighting *sighting)
{
	if (trial_connect(&pcsc->calls, name) != TRIAL_DENIED)
		return false;
	note_out_of_reach(sighting, TRIAL_DENIED);
	return true;
}

void
watch_note_listing(const sc_reader_t *reader, struct sighting *sighting)
{
	if (!sighting->reachable && (reader->flags & SC_READER_CARD_PRESENT) != 0 &&
	    reader->atr.len == 0)
		sighting->reachable = sighting->mute = true;
}

/* SCardGetStatusChange sleeps over a card without an ATR, so such a card gets a trial instead. */
static bool
stays_out_of_reach(
    const struct pcsc *pcsc, const char *name, struct sighting *sighting, struct trial **background)
{
	enum trial_result result;

	if (!sighting->mute && !sighting->denied)
		return false;
	if (clock_ms() < sighting->retry_at_ms)
		return true;
	result = background != NULL ?
	    trial_in_background(background, &pcsc->calls, name, POWER_UP_MS) :
	    trial_connect(&pcsc->calls, name);
	if (result == TRIAL_MUTE || result == TRIAL_DENIED)
		note_out_of_reach(sighting, result);
	return result != TRIAL_FREE;
}

/* pcscd counts a removal and an insertion, and starts again at 0 with a replugged reader. */
static void
count_tap(struct sighting *now, const struct sighting *last)
{
	const int16_t events = (int16_t)(now->events - last->events);
	const bool watched = last->reachable && last->connection == now->connection && events >= 0;

	if (now->present) {
		now->taps += !now->may_hold_card || (watched && events >= 2);
		now->may_hold_card = true;
		return;
	}
	now->doubt_until = watched ? last->doubt_until : clock_ms() + FIND_CARD_MS;
	if (clock_ms() >= now->doubt_until)
		now->may_hold_card = false;
}

static void
note_emptiness(struct sighting *now, const struct sighting *last)
{
	const bool was_empty = (last->state & SCARD_STATE_EMPTY) != 0 &&
	    last->connection == now->connection && last->events == now->events;

	if (was_empty)
		now->empty_since_ms = last->empty_since_ms;
	else
		now->empty_since_ms = now->at_ms > now->doubt_until ? now->at_ms : now->doubt_until;
}

static void
look(struct pcsc *pcsc, const char *name, struct sighting *sighting)
{
	const struct sighting last = *sighting;
	SCARD_READERSTATE state;

	*sighting = (struct sighting){ .taps = last.taps, .may_hold_card = last.may_hold_card };
	if (name == NULL || pcsc_state(pcsc, name, &state) != SCARD_S_SUCCESS)
		return;
	sighting->state = state.dwEventState & ~(DWORD)SCARD_STATE_CHANGED;
	if ((state.dwEventState & (SCARD_STATE_PRESENT | SCARD_STATE_EMPTY)) == 0)
		return;
	sighting->reachable = true;
	sighting->present = (state.dwEventState & SCARD_STATE_PRESENT) != 0;
	sighting->in_use = (state.dwEventState & SCARD_STATE_INUSE) != 0;
	sighting->exclusive = (state.dwEventState & SCARD_STATE_EXCLUSIVE) != 0;
	sighting->connection = pcsc->connections;
	sighting->events = (uint32_t)(state.dwEventState >> 16);
	sighting->at_ms = clock_ms();
	count_tap(sighting, &last);
	note_emptiness(sighting, &last);
	if (sighting->present && (state.cbAtr == 0 || (state.dwEventState & SCARD_STATE_MUTE) != 0))
		note_out_of_reach(sighting, TRIAL_MUTE);
}

bool
watch_shows_empty(const struct sighting *sighting)
{
	return sighting->reachable && (sighting->state & SCARD_STATE_EMPTY) != 0;
}

bool
watch_reader(
    struct pcsc *pcsc, const char *name, struct sighting *sighting, struct trial **background)
{
	const struct sighting last = *sighting;

	if (name == NULL || !stays_out_of_reach(pcsc, name, sighting, background))
		look(pcsc, name, sighting);
	return sighting->present != last.present ||
	    (sighting->present &&
		(sighting->connection != last.connection || sighting->events != last.events));
}
