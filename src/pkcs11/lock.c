/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/lock.h"

#include "common/clock.h"

#include <pthread.h>

/* Take work before gate. The callers are those who hold work or wait for it. */
static pthread_mutex_t work = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t gate_changed = PTHREAD_COND_INITIALIZER;
static bool initialized;
static size_t callers;
static uint64_t generation;

/* The application's own mutex, if it asked us to use its locking. */
static CK_C_INITIALIZE_ARGS locking;
static void *application_mutex;

/* OpenSSL may load a provider that calls back into this module, on the same thread. */
static _Thread_local bool inside;
static _Thread_local bool holding;
static _Thread_local uint64_t own_generation;
static _Thread_local int cancel_state;

static void
go_inside(void)
{
	inside = true;
	(void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
}

static void
go_outside(void)
{
	inside = false;
	(void)pthread_setcancelstate(cancel_state, NULL);
}

static void
start_work(void)
{
	if (locking.LockMutex != NULL)
		(void)locking.LockMutex(application_mutex);
	(void)pthread_mutex_lock(&work);
	holding = true;
}

static void
stop_work(void)
{
	holding = false;
	(void)pthread_mutex_unlock(&work);
	if (locking.UnlockMutex != NULL)
		(void)locking.UnlockMutex(application_mutex);
}

static CK_RV
admit(bool returning)
{
	bool admitted;

	(void)pthread_mutex_lock(&gate);
	if (!returning)
		own_generation = generation;
	admitted = initialized && own_generation == generation;
	callers += admitted;
	(void)pthread_mutex_unlock(&gate);
	if (!admitted)
		return CKR_CRYPTOKI_NOT_INITIALIZED;
	start_work();
	if (initialized)
		return CKR_OK;
	module_unlock();
	return CKR_CRYPTOKI_NOT_INITIALIZED;
}

CK_RV
module_enter(void)
{
	CK_RV rv;

	if (inside)
		return CKR_FUNCTION_FAILED;
	go_inside();
	if ((rv = admit(false)) != CKR_OK)
		go_outside();
	return rv;
}

CK_RV
module_leave(CK_RV rv)
{
	if (holding)
		module_unlock();
	go_outside();
	return rv;
}

void
module_unlock(void)
{
	stop_work();
	(void)pthread_mutex_lock(&gate);
	callers--;
	if (!initialized)
		(void)pthread_cond_broadcast(&gate_changed);
	(void)pthread_mutex_unlock(&gate);
}

CK_RV
module_relock(void)
{
	return admit(true);
}

uint64_t
module_generation(void)
{
	return own_generation;
}

bool
module_entered(void)
{
	return inside;
}

/* The child needs only these two locks of ours, since it abandons the slots. */
void
module_before_fork(void)
{
	if (inside)
		return;
	(void)pthread_mutex_lock(&work);
	(void)pthread_mutex_lock(&gate);
}

void
module_after_fork_in_parent(void)
{
	if (inside)
		return;
	(void)pthread_mutex_unlock(&gate);
	(void)pthread_mutex_unlock(&work);
}

void
module_after_fork_in_child(void)
{
	if (inside)
		return;
	initialized = false;
	callers = 0;
	(void)pthread_cond_init(&gate_changed, NULL);
	module_after_fork_in_parent();
}

bool
module_enter_at_exit(void)
{
	if (inside || !clock_lock(&work, MS_PER_SECOND))
		return false;
	go_inside();
	return true;
}

void
module_unlock_at_exit(void)
{
	(void)pthread_mutex_unlock(&work);
}

static CK_RV
create_application_mutex(const CK_C_INITIALIZE_ARGS *chosen)
{
	locking = *chosen;
	return locking.CreateMutex != NULL ? locking.CreateMutex(&application_mutex) : CKR_OK;
}

static void
destroy_application_mutex(void)
{
	if (locking.DestroyMutex != NULL)
		(void)locking.DestroyMutex(application_mutex);
}

CK_RV
module_begin_initialize(const CK_C_INITIALIZE_ARGS *chosen)
{
	CK_RV rv;

	go_inside();
	(void)pthread_mutex_lock(&gate);
	while (!initialized && callers > 0)
		(void)pthread_cond_wait(&gate_changed, &gate);
	rv = initialized ? CKR_CRYPTOKI_ALREADY_INITIALIZED : create_application_mutex(chosen);
	if (rv != CKR_OK) {
		(void)pthread_mutex_unlock(&gate);
		go_outside();
	}
	return rv;
}

CK_RV
module_end_initialize(CK_RV rv)
{
	if (rv != CKR_OK)
		destroy_application_mutex();
	initialized = rv == CKR_OK;
	generation++;
	(void)pthread_mutex_unlock(&gate);
	go_outside();
	return rv;
}

void
module_finalize(void)
{
	(void)pthread_mutex_lock(&gate);
	initialized = false;
	stop_work();
	/* They may still use the application's mutex. */
	while (callers > 1)
		(void)pthread_cond_wait(&gate_changed, &gate);
	destroy_application_mutex();
	callers = 0;
	(void)pthread_cond_broadcast(&gate_changed);
	(void)pthread_mutex_unlock(&gate);
}
