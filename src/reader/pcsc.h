/* The PC/SC library that OpenSC is set to use, for questions that must not connect to a card. */
#ifndef READER_PCSC_H
#define READER_PCSC_H

#include "reader/opensc.h"

#include <winscard.h>

enum { READER_NAMES_MAX = 128 * MAX_READERNAME };

struct pcsc_calls {
	__typeof__(SCardEstablishContext) *establish;
	__typeof__(SCardReleaseContext) *release;
	__typeof__(SCardListReaders) *list;
	__typeof__(SCardGetStatusChange) *status;
	__typeof__(SCardConnect) *connect;
	__typeof__(SCardDisconnect) *disconnect;
};

struct pcsc {
	struct pcsc_calls calls;
	SCARDCONTEXT context;
	bool connected;
};

/* The library stays loaded, so the calls may be copied and kept. */
bool pcsc_load(struct pcsc *pcsc, sc_context_t *settings);
void pcsc_close(struct pcsc *pcsc);
/* Each name ends in a NUL, and an empty name ends the list. After an error there are none. */
LONG pcsc_list(struct pcsc *pcsc, char names[READER_NAMES_MAX]);
/* The SCARD_STATE flags, under the count of events. 0 if the reader is not there to ask. */
DWORD pcsc_state(struct pcsc *pcsc, const char *reader);

#endif
