/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/tap.h"

/* pcscd asks a reader that cannot interrupt it every 400 ms, and shows one miss for that long. */
enum { LIFTED_MS = 450 };

void
tap_begin(struct tap_guard *guard, const struct sighting *sighting)
{
	guard->last = watch_shows_empty(sighting) ? NO_LAST_CARD : LAST_CARD_UNKNOWN;
}

void
tap_watch(struct tap_guard *guard, const struct sighting *sighting)
{
	if (watch_shows_empty(sighting) && sighting->at_ms >= sighting->empty_since_ms + LIFTED_MS)
		guard->last = NO_LAST_CARD;
}

int64_t
tap_next_look(const struct tap_guard *guard, const struct sighting *sighting)
{
	return guard->last != NO_LAST_CARD && watch_shows_empty(sighting) ?
	    sighting->empty_since_ms + LIFTED_MS :
	    0;
}

bool
tap_take(struct tap_guard *guard, const sc_serial_number_t *serial)
{
	const struct cursor last = cursor_over(guard->serial.value, guard->serial.len);
	const bool is_tap = guard->last == NO_LAST_CARD ||
	    (guard->last == LAST_CARD_KNOWN && !cursor_equals(last, serial->value, serial->len));

	*guard = (struct tap_guard){ LAST_CARD_KNOWN, *serial };
	return is_tap;
}
