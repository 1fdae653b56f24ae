#include "reader/pcsc.h"

#include "reader/provider.h"
#include "reader/retry.h"

#include <dlfcn.h>
#include <string.h>

#define SYSTEM_LIBRARY "libpcsclite.so.1"
#define FIND(library, function) (__extension__(__typeof__(function) *) dlsym(library, #function))

bool
pcsc_load(struct pcsc *pcsc, sc_context_t *settings)
{
	const char *const name = provider_library(settings);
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
	calls->connect = FIND(library, SCardConnect);
	calls->disconnect = FIND(library, SCardDisconnect);
	(void)dlclose(library);
	return calls->establish != NULL && calls->release != NULL && calls->list != NULL &&
	    calls->status != NULL && calls->connect != NULL && calls->disconnect != NULL;
}

void
pcsc_close(struct pcsc *pcsc)
{
	if (pcsc->connected)
		(void)pcsc->calls.release(pcsc->context);
	pcsc->connected = false;
}

static LONG
list_once(struct pcsc *pcsc, char names[READER_NAMES_MAX])
{
	DWORD room = READER_NAMES_MAX - 2;
	LONG rv = SCARD_S_SUCCESS;

	if (!pcsc->connected)
		rv = pcsc->calls.establish(SCARD_SCOPE_USER, NULL, NULL, &pcsc->context);
	pcsc->connected = rv == SCARD_S_SUCCESS;
	if (pcsc->connected)
		rv = pcsc->calls.list(pcsc->context, NULL, names, &room);
	memset(&names[rv == SCARD_S_SUCCESS ? room : 0], 0, 2);
	if (rv != SCARD_S_SUCCESS && rv != SCARD_E_NO_READERS_AVAILABLE)
		pcsc_close(pcsc);
	return rv;
}

LONG
pcsc_list(struct pcsc *pcsc, char names[READER_NAMES_MAX])
{
	const bool was_connected = pcsc->connected;
	const LONG rv = list_once(pcsc, names);

	/* The context may have been that of a pcscd whose successor is running. */
	if (was_connected && !pcsc->connected && rv != SCARD_W_SECURITY_VIOLATION)
		return list_once(pcsc, names);
	return rv;
}

DWORD
pcsc_state(struct pcsc *pcsc, const char *reader)
{
	SCARD_READERSTATE state;

	if (!pcsc->connected ||
	    retry_state(pcsc->calls.status, pcsc->context, reader, &state) != SCARD_S_SUCCESS)
		return 0;
	return state.dwEventState;
}
