/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/loader/session.h"

#include "money/issuer/loader/memory.h"

#include <stdlib.h>
#include <string.h>

/* One cut-off authentication may be followed by another. One that is refused counts for both. */
enum { FAILURES_IN_A_RUN = 2 };
/* Over all runs. One greeting that no key fits may have been spoiled on its way, but hardly two. */
enum { FAILURES_WITH_NO_FIT = 2, FAILURES_WITH_ANY_KEYS = 3 };

/* The authentications that a card may have counted as failed, since its last good one. */
struct attempts {
	char serial[T104_SERIAL_LEN + 1];
	unsigned int failures;
};

bool
session_run(struct loader *loader, struct wallet *wallet,
    bool (*job)(struct session *session, void *context), void *context, bool *changed,
    struct failure *error)
{
	sc_card_t *const card = wallet->card;
	struct secret *memory = secret_new(sizeof(struct session));
	struct session *session;
	bool ok = false;

	*changed = false;
	if (memory == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	session = (void *)memory->data;
	*session = (struct session){ loader, wallet, card, error, .channel.card = card };
	if (t104_check_issuer(loader->keys) == T104_OK &&
	    !loader_derive_keys(loader->keys, t104_identity(card)->serial, &session->derived)) {
		(void)failure_set_code(error, T104_ERR_MEMORY);
	} else if (check_result(t104_error_from_opensc(sc_lock(card)), error)) {
		ok = job(session, context);
		*changed = session->changed;
		(void)sc_unlock(card);
	}
	secret_free(&memory);
	return ok;
}

bool
session_select(struct session *session)
{
	t104_step_aside(session->card);
	wallet_forget(session->wallet);
	return session_check(session, gp_select_manager(&session->channel, &session->manager));
}

/* NULL without memory. */
static struct attempts *
attempts_on(struct loader *loader, const char *serial)
{
	struct attempts *all = loader->attempts;

	for (size_t i = 0; i < loader->attempt_count; i++)
		if (strcmp(all[i].serial, serial) == 0)
			return &all[i];
	if ((all = reallocarray(all, loader->attempt_count + 1, sizeof(*all))) == NULL)
		return NULL;
	loader->attempts = all;
	all += loader->attempt_count++;
	*all = (struct attempts){ 0 };
	memcpy(all->serial, serial, sizeof(all->serial));
	return all;
}

/* Every key that we may have is tested against the one answer, on the host. */
static enum gp_error
find_keys(struct session *session)
{
	const struct secret *const given = session->loader->given_keys;
	struct domain_keys test_keys;
	const struct domain_keys *const all[KEYS_COUNT] = {
		[KEYS_TEST] = &test_keys,
		[KEYS_DERIVED] = session->derived.len > 0 ? &session->derived : NULL,
		[KEYS_GIVEN] = given != NULL ? (const void *)given->data : NULL,
	};
	enum gp_error result = GP_ERR_WRONG_KEYS;

	keys_use_test_key(&test_keys);
	for (enum session_keys i = 0; i < KEYS_COUNT && result == GP_ERR_WRONG_KEYS; i++) {
		session->keys = i;
		if (all[i] != NULL)
			result = gp_try_keys(&session->channel, all[i]);
	}
	return result;
}

static bool
is_worth_a_try(struct session *session, const struct memory *memory)
{
	const bool sure = memory->failures == 0 || memory->failures >= FAILURES_WITH_NO_FIT;

	if (memory->failures >= FAILURES_WITH_ANY_KEYS)
		return failure_set(session->error, T104_ERR_MANAGER_TRIED,
		    "the card manager has had %u failed tries in a row, counting any that were cut off, so it was sent nothing; "
		    "to risk another, delete %s",
		    memory->failures, memory->path);
	session->channel = memory->greeting;
	session->channel.card = session->card;
	if (!memory->has_greeting || !sure)
		return true;
	if (find_keys(session) == GP_OK)
		return true;
	return failure_set(session->error, T104_ERR_MANAGER_KEYS,
	    "the card manager had keys that we lack when it was last seen, so it was sent nothing; "
	    "if they have changed since, delete %s",
	    memory->path);
}

/* The try is on disk before the card can count it, or a few runs would block it for good. */
static bool
count_try(const struct session *session, struct memory *memory)
{
	int cause;

	memory->failures++;
	if ((cause = memory_write(memory)) == 0)
		return true;
	return failure_set_hinted(session->error, T104_ERR_FILE,
	    "Make room there, or let XDG_STATE_HOME name a folder that you can write to.",
	    "a try at the card manager could not be counted, so it was sent nothing: %s: %s",
	    memory->path[0] != '\0' ? memory->path : "~/.local/state/t104", strerror(cause));
}

static enum gp_error
authenticate(struct session *session, struct memory *memory)
{
	enum gp_error result;

	if ((result = gp_initialize(&session->channel, 0)) != GP_OK)
		return result;
	memory->greeting = session->channel;
	memory->has_greeting = true;
	if ((result = find_keys(session)) == GP_OK &&
	    (result = gp_authenticate(&session->channel, GP_C_MAC)) == GP_OK) {
		memory->failures = 0;
		memory->has_greeting = session->keys != KEYS_TEST;
	}
	(void)memory_write(memory);
	return result;
}

bool
session_open(struct session *session)
{
	const char *const serial = t104_identity(session->card)->serial;
	struct attempts *const attempts = attempts_on(session->loader, serial);
	struct memory memory;
	enum gp_error result;

	if (attempts == NULL)
		return failure_set_code(session->error, T104_ERR_MEMORY);
	if (attempts->failures >= FAILURES_IN_A_RUN)
		return failure_set(session->error, T104_ERR_MANAGER_TRIED,
		    "its card manager could not be opened earlier in this run, and is not tried again");
	memory_read(&memory, serial);
	if (!is_worth_a_try(session, &memory))
		return false;
	if (!session_select(session))
		return false;
	if (!count_try(session, &memory))
		return false;
	if ((result = authenticate(session, &memory)) == GP_OK)
		attempts->failures = 0;
	else
		attempts->failures += result == GP_ERR_OPENSC ? 1 : FAILURES_IN_A_RUN;
	return session_check(session, result);
}

void
session_forget_keys(const struct session *session)
{
	struct memory memory;

	memory_read(&memory, t104_identity(session->card)->serial);
	memory.has_greeting = false;
	(void)memory_write(&memory);
}
