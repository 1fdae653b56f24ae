/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Notices cards coming and going, without an APDU. OpenSC's "changed" flag is not enough: any of
 * its calls may use the flag up, and it misses the first swap after pcscd starts. So this reads
 * pcscd's count of insertions and removals.
 */
#ifndef READER_WATCH_H
#define READER_WATCH_H

#include "reader/trial.h"

/* What was last seen on one reader. It starts as all zeros. */
struct sighting {
	bool reachable; /* pcscd and the reader are there to ask */
	bool present;   /* a card that is neither mute nor denied */
	bool mute;      /* an empty SAM slot, or a card that is switched off */
	bool denied;    /* PC/SC refuses us the card */
	bool in_use;    /* some program is connected to the card, and so may be in a transaction */
	bool exclusive; /* one has it all to itself */
	DWORD state;    /* as PC/SC gave it, or 0 if the reader could not be asked */
	uint32_t connection, events;
	int64_t at_ms;
	int64_t empty_since_ms; /* of a working reader without a card, and with no event since */
	int64_t retry_at_ms;
	/*
	 * These outlast a restart of pcscd or a replugged reader. A card that is found after such a
	 * gap may have lain there all along, so it is a tap only if the reader is known to have
	 * been empty.
	 */
	int64_t taps;        /* how many cards were seen to arrive */
	bool may_hold_card;  /* false once the reader is known to be empty */
	int64_t doubt_until; /* a reader that has just started may not have found its card yet */
};

/*
 * Updates the sighting, and returns true if a card came, went or was replaced. A NULL name stands
 * for a reader that is no longer listed. A mute or denied card gets a trial connection once in
 * PCSC_RETRY_MS, which runs in *background unless that pointer is NULL.
 */
bool watch_reader(
    struct pcsc *pcsc, const char *name, struct sighting *sighting, struct trial **background);
/* Takes in that OpenSC found a mute card when it listed the reader, to spare a slow question. */
void watch_note_listing(const sc_reader_t *reader, struct sighting *sighting);
/*
 * Finds out after a failed connect whether PC/SC denies the card, for which OpenSC has no error.
 * The sighting then stays denied until the card is allowed or gone.
 */
bool watch_check_access(const struct pcsc *pcsc, const char *name, struct sighting *sighting);
/* Says whether it is of a working reader with no card. */
bool watch_shows_empty(const struct sighting *sighting);

#endif
