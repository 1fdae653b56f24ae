/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * For LD_PRELOAD: PC/SC refuses us as pcscd does for polkit, which the tests cannot run.
 *
 * The file named by DENY_FILE says what is refused just now:
 *   context   every new context
 *   card      every card, as pcscd 2 does
 *   hang-up   every card, with the error that pcscd 1.9 causes by closing the connection
 *   version   every new context, as a pcscd of another protocol version does
 *   size      every other question about a reader's state, as pcsc-lite 2.5 does by accident
 *   states    the same, with the other error that it gives
 * Each refusal adds a line to the file named by DENY_LOG, with the time in seconds.
 *
 * OpenSC looks its PC/SC functions up in the library itself, past LD_PRELOAD. So dlopen hands it
 * this library instead, which has the rest of them through libpcsclite.
 */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <winscard.h>

#define REAL(function) (__extension__(__typeof__(function) *) dlsym(RTLD_NEXT, #function))

static FILE *
open_named_by(const char *variable, const char *mode)
{
	const char *const path = getenv(variable);

	return path != NULL ? fopen(path, mode) : NULL;
}

static bool
refuses(const char *what)
{
	FILE *file = open_named_by("DENY_FILE", "re");
	char word[16] = "";
	struct timespec now;
	bool refused;

	if (file == NULL)
		return false;
	refused = fscanf(file, "%15s", word) == 1 && strcmp(word, what) == 0;
	(void)fclose(file);
	if (refused && (file = open_named_by("DENY_LOG", "ae")) != NULL) {
		(void)clock_gettime(CLOCK_MONOTONIC, &now);
		(void)fprintf(file, "%lld.%09ld\n", (long long)now.tv_sec, now.tv_nsec);
		(void)fclose(file);
	}
	return refused;
}

void *
dlopen(const char *file, int mode)
{
	static const char here;
	Dl_info self;

	if (file != NULL && strcmp(file, "libpcsclite.so.1") == 0 && dladdr(&here, &self) != 0)
		file = self.dli_fname;
	return REAL(dlopen)(file, mode);
}

LONG
SCardEstablishContext(
    DWORD dwScope, LPCVOID pvReserved1, LPCVOID pvReserved2, LPSCARDCONTEXT phContext)
{
	if (refuses("context"))
		return SCARD_W_SECURITY_VIOLATION;
	if (refuses("version"))
		return SCARD_E_SERVICE_STOPPED;
	return REAL(SCardEstablishContext)(dwScope, pvReserved1, pvReserved2, phContext);
}

LONG
SCardConnect(SCARDCONTEXT hContext, LPCSTR szReader, DWORD dwShareMode, DWORD dwPreferredProtocols,
    LPSCARDHANDLE phCard, LPDWORD pdwActiveProtocol)
{
	if (refuses("card"))
		return SCARD_W_SECURITY_VIOLATION;
	if (refuses("hang-up"))
		return SCARD_F_COMM_ERROR;
	return REAL(SCardConnect)(
	    hContext, szReader, dwShareMode, dwPreferredProtocols, phCard, pdwActiveProtocol);
}

LONG
SCardGetStatusChange(
    SCARDCONTEXT hContext, DWORD dwTimeout, SCARD_READERSTATE *rgReaderStates, DWORD cReaders)
{
	static _Thread_local unsigned int calls;

	if (calls++ % 2 == 0) {
		if (refuses("size"))
			return SCARD_E_UNSUPPORTED_FEATURE;
		if (refuses("states"))
			return SCARD_E_UNKNOWN_READER;
	}
	return REAL(SCardGetStatusChange)(hContext, dwTimeout, rgReaderStates, cReaders);
}
