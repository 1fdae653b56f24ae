/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Rule 14: a card is given only the keys that its serial and the issuer's key yield. */
#include "money/issuer/loader/session.h"

/*
 * Otherwise a stranger's card that gave this card's serial would be sent this card's keys. A purse
 * can prove it without a new code on the screen. One of another issuer shows a mix-up of key files.
 */
static bool
prove_serial(const struct session *session)
{
	struct t104_wallet_state state;
	error_code result;

	if (t104_logged_in(session->card))
		return true;
	result = wallet_read_state(session->wallet, &state);
	if (result == T104_ERR_NO_PURSE || result == T104_ERR_NOT_ISSUED ||
	    result == T104_ERR_PURSE_START)
		result = t104_open_channel(session->card);
	return check_result(result, session->error);
}

static bool
doubt(const struct session *session, const char *whether)
{
	const struct failure cause = *session->error;

	return failure_set(session->error, T104_ERR_LOCK_UNKNOWN,
	    "it is not known whether the card %s: %s", whether, cause.message);
}

/* Any other set would still open the card. This comes last, on a channel under the new keys. */
static bool
delete_other_keys(struct session *session)
{
	const enum gp_error result = gp_delete_other_keys(&session->channel, &session->changed);

	if (session_check(session, result))
		return true;
	if (result == GP_ERR_OTHER_KEYS || !session->changed)
		return false;
	return doubt(session, "has only its new keys");
}

static bool
lock(struct session *session, void *context)
{
	enum gp_error result;

	(void)context;
	if (!prove_serial(session))
		return false;
	if (!session_open(session))
		return false;
	if (session->keys == KEYS_DERIVED)
		return delete_other_keys(session);
	session_forget_keys(session);
	result = gp_replace_keys(&session->channel, &session->derived);
	if (result == GP_ERR_NO_DEK || result == GP_ERR_REFUSED)
		return session_check(session, result);
	session->changed = true;
	if (!session_check(session, result))
		return doubt(session, "took its new keys");
	if (!session_open(session))
		return doubt(session, "took its new keys");
	if (session->keys != KEYS_DERIVED)
		return session_check(session, GP_ERR_NOT_APPLIED);
	return delete_other_keys(session);
}

bool
loader_check_can_lock(const struct loader *loader, struct failure *error)
{
	if (loader->keys == NULL)
		return failure_set(error, T104_ERR_NEEDS_KEYS, "locking needs the issuer's key");
	return check_result(t104_check_issuer(loader->keys), error);
}

bool
loader_lock(struct loader *loader, struct wallet *wallet, bool *changed, struct failure *error)
{
	*changed = false;
	if (!loader_check_can_lock(loader, error))
		return false;
	return session_run(loader, wallet, lock, NULL, changed, error);
}
