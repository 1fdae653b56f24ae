/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Writing the purse's key files. The driver reads them. */
#include "common/clock.h"
#include "common/file.h"
#include "money/issuer/issuer.h"

#include <errno.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

bool
issuer_create_key_file(const char *path, const struct t104_keys *keys, struct failure *error)
{
	struct secret *text = t104_keys_format(keys);
	const int cause =
	    text != NULL ? file_save(path, text->data, text->len, 0600, DRAFT_CREATE) : ENOMEM;

	secret_free(&text);
	if (cause == EEXIST)
		return failure_set(
		    error, T104_ERR_FILE, "%s exists, and a key file is never overwritten", path);
	if (cause != 0)
		return failure_set_file(error, path, cause);
	return true;
}

static int
replace(const char *path, const struct t104_keys *keys, int *lock)
{
	struct secret *text = t104_keys_format(keys);
	struct draft draft;
	int cause;

	if (text == NULL)
		return ENOMEM;
	if ((cause = draft_open_locked(&draft, path)) == 0 &&
	    (cause = file_write_all(draft.fd, text->data, text->len)) == 0)
		cause = draft_commit_locked(&draft, lock);
	draft_close(&draft);
	secret_free(&text);
	return cause;
}

/* Times are whole seconds, and each receipt made from now on must be later than the revocation. */
static void
let_the_second_pass(void)
{
	enum { MARGIN_MS = 20 }; /* time() lags by up to a tick */
	struct timespec now = { 0 };

	(void)clock_gettime(CLOCK_REALTIME, &now);
	(void)poll(NULL, 0, MS_PER_SECOND + MARGIN_MS - (int)(now.tv_nsec / NS_PER_MS));
}

/* The file is read under the lock, so that two revocations at once lose neither. */
bool
issuer_revoke(const char *path, bool desk, uint64_t number, uint32_t since, struct t104_keys *keys,
    struct failure *error)
{
	int lock = -1;
	int cause;
	bool ok;

	/* The lock would create a file that is missing. */
	if (!check_result(t104_keys_read(path, keys), error))
		return false;
	if (!check_result(t104_check_issuer(keys), error))
		return false;
	t104_keys_clear(keys);
	if ((cause = file_lock(path, &lock)) == EWOULDBLOCK)
		return failure_set(
		    error, T104_ERR_FILE, "%s: another program is changing it", path);
	if (cause != 0)
		return failure_set_file(error, path, cause);
	ok = check_result(t104_keys_read(path, keys), error);
	if (ok)
		ok = check_result(
		    (desk ? t104_keys_revoke_desk : t104_keys_revoke)(keys, number, since), error);
	if (ok && (cause = replace(path, keys, &lock)) != 0)
		ok = failure_set_file(error, path, cause);
	(void)close(lock);
	if (ok)
		let_the_second_pass();
	return ok;
}
