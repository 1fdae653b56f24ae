/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/trial.h"

#include "common/clock.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct trial {
	atomic_int owners;
	pthread_mutex_t lock;
	pthread_cond_t finished;
	enum trial_result result;
	struct pcsc_calls calls;
	char reader[];
};

static void
disown(struct trial *trial)
{
	if (atomic_fetch_sub(&trial->owners, 1) > 1)
		return;
	(void)pthread_cond_destroy(&trial->finished);
	(void)pthread_mutex_destroy(&trial->lock);
	free(trial);
}

/* The context is a spare one, because pcscd 1.9 denies a card by hanging up. */
enum trial_result
trial_connect(const struct pcsc_calls *calls, const char *reader)
{
	SCARDCONTEXT context;
	SCARDHANDLE card;
	DWORD protocol;
	LONG rv = calls->establish(SCARD_SCOPE_USER, NULL, NULL, &context);

	if (rv != SCARD_S_SUCCESS)
		return rv == SCARD_W_SECURITY_VIOLATION ? TRIAL_DENIED : TRIAL_FREE;
	rv = calls->connect(context, reader, SCARD_SHARE_SHARED,
	    SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1, &card, &protocol);
	if (rv == SCARD_S_SUCCESS)
		(void)calls->disconnect(card, SCARD_LEAVE_CARD);
	(void)calls->release(context);
	if (rv == SCARD_W_UNPOWERED_CARD || rv == SCARD_W_UNRESPONSIVE_CARD)
		return TRIAL_MUTE;
	return rv == SCARD_W_SECURITY_VIOLATION || rv == SCARD_F_COMM_ERROR ? TRIAL_DENIED :
									      TRIAL_FREE;
}

static void *
wait_for_reader(void *argument)
{
	struct trial *const trial = argument;
	const enum trial_result result = trial_connect(&trial->calls, trial->reader);

	(void)pthread_mutex_lock(&trial->lock);
	trial->result = result;
	(void)pthread_cond_signal(&trial->finished);
	(void)pthread_mutex_unlock(&trial->lock);
	disown(trial);
	return NULL;
}

/* The application's signals are not for our thread. */
static bool
start_thread(struct trial *trial)
{
	sigset_t all;
	sigset_t before;
	pthread_t thread;
	bool started;

	(void)sigfillset(&all);
	(void)pthread_sigmask(SIG_SETMASK, &all, &before);
	started = pthread_create(&thread, NULL, wait_for_reader, trial) == 0;
	(void)pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (started)
		(void)pthread_detach(thread);
	return started;
}

static struct trial *
start(const struct pcsc_calls *calls, const char *reader)
{
	const size_t size = strlen(reader) + 1;
	struct trial *const trial = calloc(1, sizeof(*trial) + size);

	if (trial == NULL)
		return NULL;
	atomic_init(&trial->owners, 2);
	trial->result = TRIAL_PENDING;
	trial->calls = *calls;
	memcpy(trial->reader, reader, size);
	if (pthread_mutex_init(&trial->lock, NULL) == 0 &&
	    pthread_cond_init(&trial->finished, NULL) == 0 && start_thread(trial))
		return trial;
	free(trial);
	return NULL;
}

enum trial_result
trial_in_background(
    struct trial **trial, const struct pcsc_calls *calls, const char *reader, long wait_ms)
{
	const int64_t until_ms = *trial == NULL ? clock_ms() + wait_ms : 0;
	enum trial_result result;

	if (*trial == NULL && (*trial = start(calls, reader)) == NULL)
		return TRIAL_FREE;
	(void)pthread_mutex_lock(&(*trial)->lock);
	while ((result = (*trial)->result) == TRIAL_PENDING &&
	    clock_wait(&(*trial)->finished, &(*trial)->lock, until_ms))
		continue;
	(void)pthread_mutex_unlock(&(*trial)->lock);
	if (result != TRIAL_PENDING)
		trial_drop(trial);
	return result;
}

void
trial_drop(struct trial **trial)
{
	if (*trial != NULL)
		disown(*trial);
	*trial = NULL;
}
