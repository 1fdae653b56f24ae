#include "issuer/loader/session.h"

#include <stdlib.h>
#include <string.h>

/* One cut-off authentication may be followed by another. One that is refused counts for both. */
enum { FAILURES_IN_A_RUN = 2 };

/* The authentications that a card may have counted as failed, since its last good one. */
struct attempts {
	char serial[T104_SERIAL_LEN + 1];
	unsigned int failures;
};

bool
session_run(struct loader *loader, sc_card_t *card,
    bool (*job)(struct session *session, void *context), void *context, bool *changed,
    struct failure *error)
{
	struct secret *memory = secret_new(sizeof(struct session));
	struct session *session;
	bool ok = false;

	*changed = false;
	if (memory == NULL)
		return succeeds(T104_ERR_MEMORY, error);
	session = (void *)memory->data;
	*session = (struct session){ loader, card, error, .channel.card = card };
	if (t104_check_issuer(loader->keys) == T104_OK &&
	    !loader_derive_keys(loader->keys, t104_identity(card)->serial, &session->derived)) {
		(void)succeeds(T104_ERR_MEMORY, error);
	} else if (succeeds(t104_error_from_opensc(sc_lock(card)), error)) {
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

bool
session_open(struct session *session)
{
	struct attempts *const attempts =
	    attempts_on(session->loader, t104_identity(session->card)->serial);
	enum gp_error result;

	if (attempts == NULL)
		return succeeds(T104_ERR_MEMORY, session->error);
	if (attempts->failures >= FAILURES_IN_A_RUN)
		return failure_set(session->error, T104_ERR_MANAGER_TRIED,
		    "its card manager could not be opened earlier in this run, and is not tried again");
	if (!session_select(session))
		return false;
	if ((result = gp_initialize(&session->channel, 0)) == GP_OK &&
	    (result = find_keys(session)) == GP_OK)
		result = gp_authenticate(&session->channel, GP_C_MAC);
	if (result == GP_OK)
		attempts->failures = 0;
	else
		attempts->failures += result == GP_ERR_OPENSC ? 1 : FAILURES_IN_A_RUN;
	return session_check(session, result);
}
