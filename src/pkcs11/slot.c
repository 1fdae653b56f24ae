#include "pkcs11/slot.h"

#include "pkcs11/result.h"
#include "reader/deadline.h"
#include "reader/own-context.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct slot *
slot_new(CK_SLOT_ID id, struct directory *directory, const char *name)
{
	const size_t size = strlen(name) + 1;
	struct slot *const slot = calloc(1, sizeof(*slot) + size);

	if (slot == NULL || pthread_mutex_init(&slot->lock, NULL) != 0) {
		free(slot);
		return NULL;
	}
	slot->id = id;
	slot->latest_visit = 1;
	atomic_init(&slot->owners, 1);
	memcpy(slot->name, name, size);
	directory_init_entry(directory, &slot->entry, slot->name);
	return slot;
}

struct slot *
slot_own(struct slot *slot)
{
	(void)atomic_fetch_add(&slot->owners, 1);
	return slot;
}

void
slot_disown(struct slot *slot)
{
	if (atomic_fetch_sub(&slot->owners, 1) > 1)
		return;
	slot_drop_token(slot);
	trial_drop(&slot->entry.trial);
	(void)pthread_mutex_destroy(&slot->lock);
	free(slot);
}

bool
slot_poll(struct slot *slot, struct directory *directory)
{
	if (directory_look(directory, &slot->entry)) {
		slot->latest_visit++;
		slot->event = true;
	}
	return slot->entry.sighting.reachable;
}

bool
slot_take_event(struct slot *slot)
{
	const int64_t due = slot->look_again;

	if (!slot->event && (due == 0 || clock_ms() < due))
		return false;
	slot->event = false;
	slot->look_again = 0;
	return true;
}

bool
slot_lock(struct slot *slot, long wait_ms)
{
	struct timespec until;

	if (wait_ms == WAIT_FOREVER)
		return pthread_mutex_lock(&slot->lock) == 0;
	until = deadline_in(wait_ms);
	return pthread_mutex_timedlock(&slot->lock, &until) == 0;
}

void
slot_unlock(struct slot *slot)
{
	if (token_gone(&slot->token))
		slot->token_visit = 0;
	if (sessions_count(&slot->sessions, 0) == 0)
		token_let_go(&slot->token);
	(void)pthread_mutex_unlock(&slot->lock);
}

void
slot_catch_up(struct slot *slot, uint64_t visit, struct sighting sighting)
{
	if (visit != slot->visit || token_gone(&slot->token))
		slot_drop_token(slot);
	slot->visit = visit;
	slot->present = sighting.present;
	slot->mute = sighting.mute;
}

bool
slot_needs_probe(const struct slot *slot)
{
	return slot->present && token_due(&slot->token);
}

bool
slot_await_reader(struct slot *slot, const struct pcsc_calls *calls, long wait_ms)
{
	if (trial_run(&slot->trial, calls, slot->name, wait_ms) != TRIAL_PENDING)
		return true;
	slot->look_again = clock_ms() + MS_PER_SECOND;
	return false;
}

static enum t104_error
open_reader(struct slot *slot)
{
	enum t104_error error = T104_OK;

	if (slot->reader == NULL)
		error = t104_error_from_opensc(
		    context_open_reader((struct application){ "t104-pkcs11", t104_driver() },
			slot->name, &slot->reader));
	if (slot->reader != NULL && !slot->vendor_known) {
		(void)snprintf(slot->vendor, sizeof(slot->vendor), "%s",
		    slot->reader->vendor != NULL ? slot->reader->vendor : "");
		slot->vendor_known = true;
	}
	return error;
}

void
slot_learn_vendor(struct slot *slot)
{
	/* A reader with a card tells when the card is probed. One with a mute card would sleep. */
	if (slot->vendor_known || slot->present || slot->mute)
		return;
	(void)open_reader(slot);
	context_close_reader(&slot->reader);
}

CK_RV
slot_connect_token(struct slot *slot)
{
	enum t104_error error;

	if (!slot->present)
		return CKR_TOKEN_NOT_PRESENT;
	if (!token_due(&slot->token))
		return slot->token.result;
	trial_drop(&slot->trial);
	if ((error = open_reader(slot)) != T104_OK)
		return error == T104_ERR_REMOVED ? CKR_TOKEN_NOT_PRESENT : rv_from(error);
	token_connect(&slot->token, slot->reader);
	if (slot->token.card == NULL)
		context_close_reader(&slot->reader);
	slot->token_visit = slot->token.card != NULL ? slot->visit : 0;
	slot->foreign_visit = slot->token.foreign ? slot->visit : 0;
	slot->look_again = slot->token.next_try;
	return slot->token.result;
}

/* The context goes too, since it may be that of a pcscd that has died. */
void
slot_drop_token(struct slot *slot)
{
	slot->token_visit = 0;
	slot->look_again = 0;
	sessions_keep_failure(&slot->sessions, &slot->lost);
	slot_close_sessions(slot);
	token_disconnect(&slot->token);
	context_close_reader(&slot->reader);
	trial_drop(&slot->trial);
}

bool
slot_take_failure(struct slot *slot, CK_SESSION_HANDLE handle, CK_RV *failure)
{
	if (handle == CK_INVALID_HANDLE || slot->lost.handle != handle)
		return false;
	slot->lost.handle = CK_INVALID_HANDLE;
	*failure = slot->lost.failure;
	return true;
}

void
slot_close_session(struct slot *slot, struct session *session)
{
	if (sessions_count(&slot->sessions, 0) == 1)
		slot_close_sessions(slot);
	else
		session_close(&slot->sessions, session);
}

void
slot_close_sessions(struct slot *slot)
{
	sessions_close(&slot->sessions);
	token_leave(&slot->token);
}
