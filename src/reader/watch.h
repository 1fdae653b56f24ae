/*
 * Notices cards coming and going, without an APDU. OpenSC's "changed" flag is not enough: any of
 * its calls may use the flag up, and it misses the first swap after pcscd starts. So this reads
 * pcscd's count of insertions and removals, through a PC/SC context of its own.
 */
#ifndef READER_WATCH_H
#define READER_WATCH_H

#include "reader/opensc.h"

#include <winscard.h>

struct watch {
	SCARDCONTEXT context;
	bool connected;
	uint32_t connections; /* the counts start again with each pcscd */
};

struct sighting {
	bool reachable; /* pcscd and the reader are there to ask */
	bool present;
	uint32_t connection, events;
};

/* Updates the sighting. True if a card came, went or was replaced since the last one. */
bool watch_reader(struct watch *watch, sc_reader_t *reader, struct sighting *sighting);
void watch_close(struct watch *watch);

#endif
