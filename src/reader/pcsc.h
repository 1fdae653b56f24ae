/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A connection to pcscd of our own, for the questions that OpenSC cannot answer. It goes through
 * the PC/SC library that OpenSC is set to use, and follows pcscd through a restart.
 */
#ifndef READER_PCSC_H
#define READER_PCSC_H

#include "reader/opensc.h"

#include <winscard.h>

enum { READERS_MAX = 128, READER_NAMES_MAX = READERS_MAX * MAX_READERNAME };
/* pcscd logs each client that it denies or whose version differs, so we pause between tries. */
enum { PCSC_RETRY_MS = 1000 };

struct pcsc_calls {
	__typeof__(SCardEstablishContext) *establish;
	__typeof__(SCardReleaseContext) *release;
	__typeof__(SCardListReaders) *list;
	__typeof__(SCardGetStatusChange) *status;
	__typeof__(SCardCancel) *cancel;
	__typeof__(SCardConnect) *connect;
	__typeof__(SCardDisconnect) *disconnect;
};

struct pcsc {
	struct pcsc_calls calls;
	SCARDCONTEXT context;
	bool connected;
	uint32_t connections; /* how many were made; each may be to a new pcscd */
	LONG refusal;         /* why pcscd turned the last one away, or 0 */
	int64_t retry_at_ms;
};

/* The library that provider_library in opensc.conf names, or NULL for the system's. */
const char *pcsc_provider(sc_context_t *settings);
/* Loads that library for good, so the calls may be copied and kept. It does not connect yet. */
bool pcsc_load(struct pcsc *pcsc, sc_context_t *settings);
/* Connects, unless it is connected, or was turned away a moment ago. */
LONG pcsc_connect(struct pcsc *pcsc);
void pcsc_close(struct pcsc *pcsc);
/* Lists the readers. Each name ends in a NUL, and an empty name ends the list, also on failure. */
LONG pcsc_list(struct pcsc *pcsc, char names[READER_NAMES_MAX]);
/* Reads a reader's state as it is now. It sleeps for 400 ms if the card there is mute. */
LONG pcsc_state(struct pcsc *pcsc, const char *reader, SCARD_READERSTATE *state);
/* Has OpenSC list its readers again, unless pcscd turns us away. */
void pcsc_detect_readers(struct pcsc *pcsc, sc_context_t *context);

#endif
