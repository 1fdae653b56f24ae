/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Cancels threads that wait for a slot event, as a daemon does when it stops, and then finalises.
 */
#include "../support/client.h"

#include <pthread.h>
#include <unistd.h>

enum { ROUNDS = 4, STEP_US = 70000 };

static void *
watch(void *unused)
{
	CK_SLOT_ID slot;

	while (C_WaitForSlotEvent(0, &slot, NULL) == CKR_OK)
		continue;
	return unused;
}

int
main(void)
{
	CK_C_INITIALIZE_ARGS locking = { .flags = CKF_OS_LOCKING_OK };
	CK_SESSION_HANDLE session = CK_INVALID_HANDLE;

	REQUIRE(C_Initialize(&locking) == CKR_OK);
	for (unsigned int round = 0; round < ROUNDS; round++) {
		pthread_t thread;
		void *result = NULL;

		REQUIRE(pthread_create(&thread, NULL, watch, NULL) == 0);
		(void)usleep(round * STEP_US);
		REQUIRE(pthread_cancel(thread) == 0 && pthread_join(thread, &result) == 0);
		REQUIRE(result == PTHREAD_CANCELED);
	}
	REQUIRE(client_open(0, &session) == CKR_OK);
	REQUIRE(client_act(session, CKM_T104_WALLET_LOAD, text_of("1")) == CKR_OK);
	return C_Finalize(NULL) != CKR_OK;
}
