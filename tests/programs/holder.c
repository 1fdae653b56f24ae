/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Logs in and out, and stops after each for its memory to be searched. The PIN comes as the first
 * line of input, and this program's own copy is wiped.
 */
#include "../support/client.h"
#include "common/crypto.h"

#include <unistd.h>

static void
stop_here(void)
{
	char byte = '\n';

	REQUIRE(write(STDOUT_FILENO, &byte, 1) == 1 && read(STDIN_FILENO, &byte, 1) == 1);
}

int
main(void)
{
	CK_UTF8CHAR pin[T104_PIN_MAX + 1];
	const ssize_t len = read(STDIN_FILENO, pin, sizeof(pin));
	CK_SESSION_HANDLE session = CK_INVALID_HANDLE;

	REQUIRE(len > 1 && C_Initialize(NULL) == CKR_OK && client_open(0, &session) == CKR_OK);
	REQUIRE(C_Login(session, CKU_USER, pin, (CK_ULONG)len - 1) == CKR_OK);
	crypto_wipe(pin, sizeof(pin));
	REQUIRE(client_act(session, CKM_T104_WALLET_LOAD, text_of("1")) == CKR_OK);
	REQUIRE(client_act(session, CKM_T104_SET_TIMEOUT, text_of("600")) == CKR_OK);
	stop_here();
	REQUIRE(C_Logout(session) == CKR_OK);
	stop_here();
	return C_Finalize(NULL) != CKR_OK;
}
