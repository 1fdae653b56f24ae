#include "pkcs11/knock.h"

#include "pkcs11/deadline.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct knock {
	atomic_int owners;
	sem_t answer;
	LONG result;
	struct pcsc_calls calls;
	char reader[];
};

static void
disown(struct knock *knock)
{
	if (atomic_fetch_sub(&knock->owners, 1) > 1)
		return;
	(void)sem_destroy(&knock->answer);
	free(knock);
}

static void *
wait_for_reader(void *argument)
{
	struct knock *const knock = argument;
	SCARDCONTEXT context;
	SCARDHANDLE card;
	DWORD protocol;

	knock->result = knock->calls.establish(SCARD_SCOPE_USER, NULL, NULL, &context);
	if (knock->result == SCARD_S_SUCCESS) {
		knock->result = knock->calls.connect(context, knock->reader, SCARD_SHARE_SHARED,
		    SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1, &card, &protocol);
		if (knock->result == SCARD_S_SUCCESS)
			(void)knock->calls.disconnect(card, SCARD_LEAVE_CARD);
		(void)knock->calls.release(context);
	}
	(void)sem_post(&knock->answer);
	disown(knock);
	return NULL;
}

/* The application's signals are not for our thread. */
static bool
start_thread(struct knock *knock)
{
	sigset_t all;
	sigset_t before;
	pthread_t thread;
	bool started;

	(void)sigfillset(&all);
	(void)pthread_sigmask(SIG_SETMASK, &all, &before);
	started = pthread_create(&thread, NULL, wait_for_reader, knock) == 0;
	(void)pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (started)
		(void)pthread_detach(thread);
	return started;
}

static struct knock *
start(const struct pcsc_calls *calls, const char *reader)
{
	const size_t size = strlen(reader) + 1;
	struct knock *const knock = calloc(1, sizeof(*knock) + size);

	if (knock == NULL)
		return NULL;
	atomic_init(&knock->owners, 2);
	knock->calls = *calls;
	memcpy(knock->reader, reader, size);
	if (sem_init(&knock->answer, 0, 0) == 0 && start_thread(knock))
		return knock;
	free(knock);
	return NULL;
}

static bool
answered(struct knock *knock, long wait_ms)
{
	const struct timespec until = deadline_in(wait_ms);

	while (sem_timedwait(&knock->answer, &until) != 0)
		if (errno != EINTR)
			return false;
	return true;
}

enum knock_answer
knock_on(struct knock **knock, const struct pcsc_calls *calls, const char *reader, long wait_ms)
{
	const bool first = *knock == NULL;
	LONG result;

	if (first && (*knock = start(calls, reader)) == NULL)
		return KNOCK_FREE;
	if (!answered(*knock, first ? wait_ms : 0))
		return KNOCK_PENDING;
	result = (*knock)->result;
	knock_drop(knock);
	switch (result) {
	case SCARD_W_UNPOWERED_CARD:
	case SCARD_W_UNRESPONSIVE_CARD:
	case SCARD_W_SECURITY_VIOLATION:
	case SCARD_F_COMM_ERROR: /* pcscd 1.9 denies a card by hanging up */
		return KNOCK_OUT_OF_REACH;
	default:
		return KNOCK_FREE;
	}
}

void
knock_drop(struct knock **knock)
{
	if (*knock != NULL)
		disown(*knock);
	*knock = NULL;
}
