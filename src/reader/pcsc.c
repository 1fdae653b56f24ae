/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/pcsc.h"

#include "common/clock.h"
#include "reader/sockets.h"

#include <dlfcn.h>
#include <string.h>

#define SYSTEM_LIBRARY "libpcsclite.so.1"
#define FIND(library, function) (__extension__(__typeof__(function) *) dlsym(library, #function))

enum { STATE_ATTEMPTS = 10 };

const char *
pcsc_provider(sc_context_t *settings)
{
	const scconf_block *const block = sc_get_conf_block(settings, "reader_driver", "pcsc", 1);
	const char *const library = scconf_get_str(block, "provider_library", NULL);

	return library != NULL && strcmp(library, SYSTEM_LIBRARY) != 0 ? library : NULL;
}

bool
pcsc_load(struct pcsc *pcsc, sc_context_t *settings)
{
	const char *const name = pcsc_provider(settings);
	void *const library =
	    dlopen(name != NULL ? name : SYSTEM_LIBRARY, RTLD_LAZY | RTLD_NODELETE);
	struct pcsc_calls *const calls = &pcsc->calls;

	*pcsc = (struct pcsc){ 0 };
	if (library == NULL)
		return false;
	calls->establish = FIND(library, SCardEstablishContext);
	calls->release = FIND(library, SCardReleaseContext);
	calls->list = FIND(library, SCardListReaders);
	calls->status = FIND(library, SCardGetStatusChange);
	calls->cancel = FIND(library, SCardCancel);
	calls->connect = FIND(library, SCardConnect);
	calls->disconnect = FIND(library, SCardDisconnect);
	(void)dlclose(library);
	return calls->establish != NULL && calls->release != NULL && calls->list != NULL &&
	    calls->status != NULL && calls->cancel != NULL && calls->connect != NULL &&
	    calls->disconnect != NULL;
}

void
pcsc_close(struct pcsc *pcsc)
{
	if (pcsc->connected)
		(void)pcsc->calls.release(pcsc->context);
	pcsc->connected = false;
}

static LONG
note_refusal(struct pcsc *pcsc, LONG rv)
{
	pcsc->refusal = rv == SCARD_W_SECURITY_VIOLATION || rv == SCARD_E_SERVICE_STOPPED ? rv : 0;
	pcsc->retry_at_ms = clock_ms() + PCSC_RETRY_MS;
	return rv;
}

LONG
pcsc_connect(struct pcsc *pcsc)
{
	struct socket_list before;
	LONG rv;

	if (pcsc->connected)
		return SCARD_S_SUCCESS;
	if (pcsc->refusal != 0 && clock_ms() < pcsc->retry_at_ms)
		return pcsc->refusal;
	sockets_list(&before);
	rv = pcsc->calls.establish(SCARD_SCOPE_USER, NULL, NULL, &pcsc->context);
	if (rv == SCARD_S_SUCCESS)
		sockets_claim_new(&before);
	pcsc->connected = rv == SCARD_S_SUCCESS;
	pcsc->connections += pcsc->connected;
	return note_refusal(pcsc, rv);
}

/* True if the answer shows that the connection is dead. It is then closed. */
static bool
lost_connection(struct pcsc *pcsc, LONG rv)
{
	if (rv == SCARD_S_SUCCESS || rv == SCARD_E_NO_READERS_AVAILABLE ||
	    rv == SCARD_E_UNKNOWN_READER)
		return false;
	pcsc_close(pcsc);
	(void)note_refusal(pcsc, rv);
	return true;
}

/* This and pcsc_state ask twice, because a pcscd that has died may have a successor already. */
LONG
pcsc_list(struct pcsc *pcsc, char names[READER_NAMES_MAX])
{
	unsigned int attempts = 0;
	DWORD room;
	LONG rv;

	do {
		room = READER_NAMES_MAX - 2;
		if ((rv = pcsc_connect(pcsc)) != SCARD_S_SUCCESS)
			break;
		rv = pcsc->calls.list(pcsc->context, NULL, names, &room);
	} while (lost_connection(pcsc, rv) && ++attempts < 2);
	memset(&names[rv == SCARD_S_SUCCESS ? room : 0], 0, 2);
	return rv;
}

/* retry.h explains these two failures. */
static LONG
read_state(const struct pcsc *pcsc, const char *reader, SCARD_READERSTATE *state)
{
	unsigned int attempts = 0;
	LONG rv;

	do {
		*state = (SCARD_READERSTATE){ .szReader = reader,
			.dwCurrentState = SCARD_STATE_UNAWARE };
		rv = pcsc->calls.status(pcsc->context, 0, state, 1);
	} while ((rv == SCARD_E_UNSUPPORTED_FEATURE || rv == SCARD_E_UNKNOWN_READER) &&
	    ++attempts < STATE_ATTEMPTS);
	return rv;
}

LONG
pcsc_state(struct pcsc *pcsc, const char *reader, SCARD_READERSTATE *state)
{
	unsigned int attempts = 0;
	LONG rv;

	do {
		if ((rv = pcsc_connect(pcsc)) != SCARD_S_SUCCESS)
			break;
		rv = read_state(pcsc, reader, state);
	} while (lost_connection(pcsc, rv) && ++attempts < 2);
	return rv;
}

void
pcsc_detect_readers(struct pcsc *pcsc, sc_context_t *context)
{
	if (pcsc_connect(pcsc) == SCARD_S_SUCCESS || pcsc->refusal == 0)
		(void)sc_ctx_detect_readers(context);
}
