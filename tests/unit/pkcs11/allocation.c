/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Fails each of our allocations in turn during a whole session, and checks the card afterwards. */
#include "../../support/client.h"
#include "../../support/fake-reader.h"
#include "../../support/vectors.h"
#include "sim/cards/card.h"

#include <stdlib.h>
#include <sys/mman.h>

static struct card card;
static long allocations_left = -1; /* before the one that fails */
static bool in_card;

static bool
must_fail(void)
{
	return !in_card && allocations_left >= 0 && allocations_left-- == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(malloc) __real_malloc, __wrap_malloc;
__typeof__(calloc) __real_calloc, __wrap_calloc;
__typeof__(mmap) __real_mmap, __wrap_mmap;
__typeof__(mmap64) __real_mmap64, __wrap_mmap64;

void *
__wrap_malloc(size_t size)
{
	return must_fail() ? NULL : __real_malloc(size);
}

void *
__wrap_calloc(size_t count, size_t size)
{
	return must_fail() ? NULL : __real_calloc(count, size);
}

void *
__wrap_mmap(void *address, size_t len, int protection, int flags, int fd, off_t offset)
{
	return must_fail() ? MAP_FAILED : __real_mmap(address, len, protection, flags, fd, offset);
}

/* With _FILE_OFFSET_BITS=64, a 32-bit system calls this one instead. */
void *
__wrap_mmap64(void *address, size_t len, int protection, int flags, int fd, off64_t offset)
{
	return must_fail() ? MAP_FAILED :
			     __real_mmap64(address, len, protection, flags, fd, offset);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

void
fake_reader_reset(void)
{
	card_power_off(&card);
}

int
fake_reader_transmit(struct cursor command, struct writer *reply)
{
	in_card = true;
	card_process(&card, command, reply);
	in_card = false;
	return SC_SUCCESS;
}

static CK_RV
whole_session(void)
{
	CK_SESSION_HANDLE session;
	CK_RV rv;

	if ((rv = client_open(0, &session)) != CKR_OK ||
	    (rv = client_login(session, "12345678")) != CKR_OK)
		return rv;
	rv = client_act(session, CKM_T104_WALLET_LOAD, text_of("7"));
	assert_true(
	    text_is(BLOB_CURSOR(card.t104.platform.slots[SLOT_BALANCE]), rv == CKR_OK ? "7" : "0"));
	if (rv == CKR_OK &&
	    (rv = client_act(session, CKM_T104_SET_TIMEOUT, text_of("60"))) == CKR_OK)
		assert_int_equal(card.t104.platform.timeout, 60);
	for (CK_OBJECT_HANDLE object = OBJECT_CARD_INFO; rv == CKR_OK && object <= OBJECT_CONTAINER;
	     object++)
		rv = client_read(session, object);
	return rv != CKR_OK ? rv : client_read(session, OBJECT_LOG);
}

static void
each_allocation_may_fail(void **state)
{
	size_t failures = 0;
	bool ran_out = true;

	(void)state;
	for (long position = 0; ran_out; position++) {
		CK_SESSION_HANDLE session;
		CK_RV rv;

		assert_true(card_create(&card, KIND_T104, WALLET_READY));
		assert_int_equal(C_Initialize(NULL), CKR_OK);
		allocations_left = position;
		rv = whole_session();
		ran_out = allocations_left < 0;
		allocations_left = -1;
		/* Without memory to keep the PIN in, a lost channel logs the caller out. */
		assert_true(rv == CKR_OK ||
		    (ran_out && (rv == CKR_HOST_MEMORY || rv == CKR_USER_NOT_LOGGED_IN)));
		failures += rv != CKR_OK;
		assert_int_equal(client_open(0, &session), CKR_OK);
		assert_int_equal(client_read(session, OBJECT_TIMEOUT), CKR_OK);
		assert_int_equal(C_Finalize(NULL), CKR_OK);
		assert_int_equal(card.t104.tries, ADMIN_TRIES);
		assert_false(card.t104.admin);
	}
	assert_true(failures >= 10 && failures <= 100);
}

int
main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(each_allocation_may_fail) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
