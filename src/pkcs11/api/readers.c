/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Listing the slots, and waiting for a card to come or go. */
#include "common/clock.h"
#include "pkcs11/lock.h"
#include "pkcs11/output.h"
#include "pkcs11/slots.h"

#include <pthread.h>
#include <string.h>

/* Readers and cards may come between a size query and the fetch, which gets what was measured. */
static _Thread_local struct {
	uint64_t generation; /* 0 once it is fetched */
	int64_t at_ms;
	bool with_token;
	CK_SLOT_ID ids[SLOTS_MAX];
	size_t count;
} measured;

/*
 * A program may count the tokens just to see if a card is there, and never fetch them. Its next
 * list must not be that old one, so only a buffer that was sized by the count gets it.
 */
static bool
fetches_measured(bool with_token, CK_ULONG room)
{
	return measured.generation == module_generation() && measured.with_token == with_token &&
	    clock_ms() <= measured.at_ms + MEASURED_MS && (!with_token || room == measured.count);
}

static CK_RV
get_slot_list(bool with_token, CK_SLOT_ID *list, CK_ULONG *count)
{
	CK_RV rv;

	if (list == NULL || !fetches_measured(with_token, *count)) {
		measured.generation = module_generation();
		measured.with_token = with_token;
		if ((rv = slots_list(with_token, measured.ids, &measured.count)) != CKR_OK)
			return rv;
		measured.at_ms = clock_ms();
	}
	if ((rv = report_count(list, count, measured.count)) == CKR_OK && list != NULL) {
		memcpy(list, measured.ids, measured.count * sizeof(*list));
		measured.generation = 0;
	}
	return rv;
}

CK_RV
C_GetSlotList(CK_BBOOL token_present, CK_SLOT_ID *list, CK_ULONG *count)
{
	const CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (count == NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	return module_leave(get_slot_list(token_present != CK_FALSE, list, count));
}

/* Gives CKR_NO_EVENT after one sleep, unless the module of this generation was finalised. */
static CK_RV
wait_once(struct waiter *waiter, uint64_t generation, CK_SLOT_ID *id)
{
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (module_generation() != generation)
		return module_leave(CKR_CRYPTOKI_NOT_INITIALIZED);
	if ((rv = slots_take_event(id)) != CKR_NO_EVENT)
		return module_leave(rv);
	rv = slots_await_change(waiter);
	return module_leave(rv != CKR_OK ? rv : CKR_NO_EVENT);
}

static void
close_waiter(void *waiter)
{
	int state;

	(void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
	waiter_close(waiter);
	(void)pthread_setcancelstate(state, NULL);
}

/* The thread leaves the module between two sleeps, and only there can it be cancelled. */
static CK_RV
wait_for_event(uint64_t generation, CK_SLOT_ID *id)
{
	struct waiter waiter = { 0 };
	CK_RV rv;

	pthread_cleanup_push(close_waiter, &waiter);
	while ((rv = wait_once(&waiter, generation, id)) == CKR_NO_EVENT)
		pthread_testcancel();
	pthread_cleanup_pop(1);
	return rv;
}

CK_RV
C_WaitForSlotEvent(CK_FLAGS flags, CK_SLOT_ID *id, void *reserved)
{
	const CK_RV rv = module_enter();
	uint64_t generation;

	if (rv != CKR_OK)
		return rv;
	if (id == NULL || reserved != NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	if ((flags & CKF_DONT_BLOCK) != 0)
		return module_leave(slots_take_event(id));
	generation = module_generation();
	(void)module_leave(CKR_OK);
	return wait_for_event(generation, id);
}
