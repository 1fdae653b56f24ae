/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Eight threads on two cards, and two that wait for events and list the slots. Built with
 * ThreadSanitizer.
 */
#include "../support/client.h"

#include <pthread.h>
#include <time.h>

enum { THREADS = 8, ROUNDS = 15 };

static void *
work(void *argument)
{
	const CK_SLOT_ID slot = *(const CK_SLOT_ID *)argument;

	for (int round = 0; round < ROUNDS; round++) {
		CK_SESSION_HANDLE session;
		CK_TOKEN_INFO info;
		CK_SLOT_INFO other;
		CK_RV rv;

		REQUIRE(client_open(slot, &session) == CKR_OK);
		rv = client_login(session, "12345678");
		REQUIRE(rv == CKR_OK || rv == CKR_USER_ALREADY_LOGGED_IN);
		REQUIRE(client_act(session, CKM_T104_WALLET_LOAD, text_of("3")) == CKR_OK);
		REQUIRE(client_act(session, CKM_T104_SET_TIMEOUT, text_of("600")) == CKR_OK);
		REQUIRE(client_act(session, CKM_T104_WALLET_PAY, text_of("2")) == CKR_OK);
		REQUIRE(client_read(session, OBJECT_BALANCE) == CKR_OK);
		REQUIRE(C_GetTokenInfo(slot, &info) == CKR_OK);
		REQUIRE(C_GetSlotInfo(1 - slot, &other) == CKR_OK);
		REQUIRE(C_CloseSession(session) == CKR_OK);
	}
	return NULL;
}

static void *
wait_for_event(void *argument)
{
	CK_SLOT_ID slot;

	REQUIRE(C_WaitForSlotEvent(0, &slot, NULL) == CKR_CRYPTOKI_NOT_INITIALIZED);
	return argument;
}

static void *
list_slots(void *argument)
{
	const struct timespec pause = { .tv_nsec = 2000000 };
	CK_ULONG count;
	CK_RV rv;

	while ((rv = C_GetSlotList(CK_TRUE, NULL, &count)) == CKR_OK)
		(void)nanosleep(&pause, NULL);
	REQUIRE(rv == CKR_CRYPTOKI_NOT_INITIALIZED);
	return argument;
}

int
main(void)
{
	CK_C_INITIALIZE_ARGS arguments = { .flags = CKF_OS_LOCKING_OK };
	CK_SLOT_ID slots[] = { 0, 1 };
	pthread_t workers[THREADS];
	pthread_t waiter;
	pthread_t lister;

	REQUIRE(C_Initialize(&arguments) == CKR_OK);
	REQUIRE(pthread_create(&waiter, NULL, wait_for_event, NULL) == 0);
	REQUIRE(pthread_create(&lister, NULL, list_slots, NULL) == 0);
	for (size_t i = 0; i < THREADS; i++)
		REQUIRE(pthread_create(&workers[i], NULL, work, &slots[i % 2]) == 0);
	for (size_t i = 0; i < THREADS; i++)
		REQUIRE(pthread_join(workers[i], NULL) == 0);
	REQUIRE(C_Finalize(NULL) == CKR_OK);
	REQUIRE(pthread_join(waiter, NULL) == 0);
	REQUIRE(pthread_join(lister, NULL) == 0);
	return 0;
}
