#include "issuer/key-file.h"

#include "common/file.h"

#include <errno.h>
#include <unistd.h>

bool
key_file_create(const char *path, const struct t104_keys *keys, struct failure *error)
{
	struct secret *text = t104_keys_format(keys);
	const int cause =
	    text != NULL ? file_save(path, text->data, text->len, 0600, DRAFT_CREATE) : ENOMEM;

	secret_free(&text);
	if (cause == EEXIST)
		return failure_set(
		    error, T104_ERR_FILE, "%s exists, and a key file is never overwritten", path);
	return cause == 0 || failure_set_file(error, path, cause);
}

static int
replace(const char *path, const struct t104_keys *keys, int *lock)
{
	struct secret *text = t104_keys_format(keys);
	struct draft draft;
	int cause;

	if (text == NULL)
		return ENOMEM;
	cause = draft_open_locked(&draft, path);
	if (cause == 0)
		cause = file_write_all(draft.fd, text->data, text->len);
	if (cause == 0)
		cause = draft_commit_locked(&draft, lock);
	draft_close(&draft);
	secret_free(&text);
	return cause;
}

/* Read again under the lock, so that two revocations at once lose neither. */
static bool
merge(const char *path, struct t104_keys *keys, struct failure *error)
{
	struct t104_keys stored;
	const enum t104_error cause = t104_keys_read(path, &stored);
	const bool same =
	    cause == T104_OK && secret_equals(stored.key, keys->key->data, keys->key->len);

	t104_keys_clear(&stored);
	if (!same)
		return failure_set(error, T104_ERR_FILE, "%s has changed meanwhile", path);
	for (size_t i = 0; i < T104_REVOKED_LEN; i++)
		keys->revoked[i] |= stored.revoked[i];
	return true;
}

bool
key_file_add_revoked(const char *path, struct t104_keys *keys, struct failure *error)
{
	int lock = -1;
	int cause = file_lock(path, &lock);
	bool ok;

	if (cause == EWOULDBLOCK)
		return failure_set(
		    error, T104_ERR_FILE, "%s: another program is changing it", path);
	if (cause != 0)
		return failure_set_file(error, path, cause);
	ok = merge(path, keys, error);
	if (ok && (cause = replace(path, keys, &lock)) != 0)
		ok = failure_set_file(error, path, cause);
	(void)close(lock);
	return ok;
}
