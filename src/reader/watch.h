/*
 * Notices cards coming and going, without an APDU. OpenSC's "changed" flag is not enough: any of
 * its calls may use the flag up, and it misses the first swap after pcscd starts. So this reads
 * pcscd's count of insertions and removals, through a PC/SC context of its own.
 *
 * These functions may be called often. Whatever PC/SC denied, and a mute card, they ask about again
 * only once in WATCH_RETRY_MS, because pcscd logs each attempt.
 */
#ifndef READER_WATCH_H
#define READER_WATCH_H

#include "reader/opensc.h"

#include <winscard.h>

enum { WATCH_RETRY_MS = 1000 };

struct watch {
	SCARDCONTEXT context;
	bool connected;
	uint32_t connections; /* the counts start again with each pcscd */
	LONG refusal;         /* PC/SC's answer to the last request for a context */
	int64_t retry_at_ms;
};

struct sighting {
	bool reachable; /* pcscd and the reader are there to ask */
	bool present;   /* a card that is neither mute nor denied */
	bool mute;      /* an empty SAM slot, or a card that is switched off */
	bool denied;    /* the context, or the card: see watch_check_access */
	uint32_t connection, events;
	int64_t retry_at_ms;
};

/* Updates the sighting. True if a card came, went or was replaced since the last one. */
bool watch_reader(struct watch *watch, sc_reader_t *reader, struct sighting *sighting);
/*
 * For after a failed connect, since OpenSC has no error for a denied card. True if PC/SC denies
 * this one. The sighting then stays denied until the card is allowed or gone.
 */
bool watch_check_access(const sc_reader_t *reader, struct sighting *sighting);
/* Has OpenSC list the readers again, unless PC/SC denies us a context. */
void watch_detect_readers(struct watch *watch, sc_context_t *context);
/* True while PC/SC denies us a context. */
bool watch_denied(const struct watch *watch);
void watch_close(struct watch *watch);

#endif
