#include "reader/trial.h"

#include "common/clock.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct trial {
	atomic_int owners;
	sem_t answer;
	enum trial_result result;
	struct pcsc_calls calls;
	char reader[];
};

static void
disown(struct trial *trial)
{
	if (atomic_fetch_sub(&trial->owners, 1) > 1)
		return;
	(void)sem_destroy(&trial->answer);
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

	trial->result = trial_connect(&trial->calls, trial->reader);
	(void)sem_post(&trial->answer);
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
	trial->calls = *calls;
	memcpy(trial->reader, reader, size);
	if (sem_init(&trial->answer, 0, 0) == 0 && start_thread(trial))
		return trial;
	free(trial);
	return NULL;
}

static bool
answered(struct trial *trial, long wait_ms)
{
	const struct timespec until = deadline_in(wait_ms);

	while (sem_timedwait(&trial->answer, &until) != 0)
		if (errno != EINTR)
			return false;
	return true;
}

enum trial_result
trial_in_background(
    struct trial **trial, const struct pcsc_calls *calls, const char *reader, long wait_ms)
{
	const bool first = *trial == NULL;
	enum trial_result result;

	if (first && (*trial = start(calls, reader)) == NULL)
		return TRIAL_FREE;
	if (!answered(*trial, first ? wait_ms : 0))
		return TRIAL_PENDING;
	result = (*trial)->result;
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
