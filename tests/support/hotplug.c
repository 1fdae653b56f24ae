/*
 * A PC/SC provider for OpenSC that hides "Virtual reader 2" while the file named by HIDE_READER
 * exists. pcscd itself adds and removes only USB readers while it runs. The rest is libpcsclite.
 */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <winscard.h>

#define HIDDEN "Virtual reader 2"
#define REAL(function) (__extension__(__typeof__(function) *) dlsym(RTLD_NEXT, #function))

static bool
is_hidden(const char *reader)
{
	const char *const flag = getenv("HIDE_READER");

	return flag != NULL && access(flag, F_OK) == 0 &&
	    strncmp(reader, HIDDEN, strlen(HIDDEN)) == 0;
}

LONG
SCardListReaders(SCARDCONTEXT hContext, LPCSTR mszGroups, LPSTR mszReaders, LPDWORD pcchReaders)
{
	const LONG rv = REAL(SCardListReaders)(hContext, mszGroups, mszReaders, pcchReaders);

	/* It is the last reader, so ending the list there hides nothing else. */
	for (char *name = mszReaders; rv == SCARD_S_SUCCESS && name != NULL && *name != '\0';
	     name += strlen(name) + 1)
		if (is_hidden(name))
			memset(name, 0, strlen(name));
	return rv;
}
