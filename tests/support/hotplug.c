/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A PC/SC provider for OpenSC that hides a reader while the file named by HIDE_READER holds the
 * start of its name. pcscd itself adds and removes only USB readers while it runs. The rest is
 * libpcsclite.
 */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <winscard.h>

#define REAL(function) (__extension__(__typeof__(function) *) dlsym(RTLD_NEXT, #function))

static bool
is_hidden(const char *reader)
{
	const char *const path = getenv("HIDE_READER");
	FILE *const file = path != NULL ? fopen(path, "re") : NULL;
	char start[MAX_READERNAME];
	size_t len;

	if (file == NULL)
		return false;
	len = fread(start, 1, sizeof(start), file);
	(void)fclose(file);
	return len > 0 && strncmp(reader, start, len) == 0;
}

LONG
SCardListReaders(SCARDCONTEXT hContext, LPCSTR mszGroups, LPSTR mszReaders, LPDWORD pcchReaders)
{
	const LONG rv = REAL(SCardListReaders)(hContext, mszGroups, mszReaders, pcchReaders);

	if (rv != SCARD_S_SUCCESS || mszReaders == NULL)
		return rv;
	for (char *name = mszReaders; *name != '\0'; name += strlen(name) + 1) {
		if (is_hidden(name)) {
			const size_t size = strlen(name) + 1;

			*pcchReaders -= size;
			memmove(name, name + size, *pcchReaders - (size_t)(name - mszReaders));
			break;
		}
	}
	return rv;
}
