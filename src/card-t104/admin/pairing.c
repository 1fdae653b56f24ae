/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/admin/pairing.h"
#include "common/key-folder.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define USER_STORE "t104/paired"
#define SYSTEM_STORE SYSCONFDIR "/t104/paired"

static enum t104_error
store_failed(const char *path, int error)
{
	return t104_explain_store(path, strerror(error));
}

static enum t104_error
no_user_store(void)
{
	return t104_explain_store("~/.config/" USER_STORE,
	    "there is no home folder, or its path is too long; set XDG_CONFIG_HOME");
}

/* A store that cannot be read may hold keys, so it is an error rather than empty. */
static enum t104_error
search_store(const char *store, const struct t104_identity *identity, struct t104_pairing *pairing)
{
	uint8_t key[T104_KEY_LEN];
	char path[PATH_MAX];
	bool any;
	int error;

	if ((error = key_folder_has_keys(store, &any)) != 0)
		return store_failed(store, error);
	if (!any)
		return T104_OK;
	pairing->any_paired = true;
	if (!key_folder_path(store, identity->serial, path))
		return store_failed(store, ENAMETOOLONG);
	if ((error = public_key_read(path, key)) != 0 && error != EBADMSG)
		return error == ENOENT ? T104_OK : store_failed(path, error);
	pairing->paired = error == 0 && memcmp(key, identity->key, T104_KEY_LEN) == 0;
	if (!pairing->paired)
		return t104_explain_store(path, "it does not hold this card's key");
	return T104_OK;
}

enum t104_error
pairing_read(
    const struct settings *settings, const struct t104_identity *card, struct t104_pairing *pairing)
{
	enum t104_error error = T104_OK;
	enum t104_error system_error;
	char store[PATH_MAX];

	*pairing = (struct t104_pairing){ .mode = settings->pairing };
	/* Whether a card is paired does not depend on the settings file. */
	if (settings->pairing_error != T104_OK && settings->conf != NULL)
		return settings->pairing_error;
	if (key_folder_of_user(USER_STORE, store))
		error = search_store(store, card, pairing);
	if (settings->vouched)
		pairing->paired = true;
	if (pairing->paired)
		return T104_OK;
	system_error = search_store(SYSTEM_STORE, card, pairing);
	return pairing->paired || error == T104_OK ? system_error : error;
}

enum t104_error
pairing_check(const struct settings *settings, const struct t104_identity *card)
{
	struct t104_pairing pairing;
	const enum t104_error error = pairing_read(settings, card, &pairing);

	if (settings->pairing_error != T104_OK)
		return settings->pairing_error;
	if (pairing.mode == T104_PAIRING_OFF)
		return T104_OK;
	if (error != T104_OK)
		return error;
	if (pairing.paired || (pairing.mode == T104_PAIRING_AUTO && !pairing.any_paired))
		return T104_OK;
	return T104_ERR_NOT_PAIRED;
}

struct search {
	struct candidates *candidates;
	size_t limit;
};

static bool
suggest_file(const char *path, void *context)
{
	const struct search *const search = context;
	uint8_t key[T104_KEY_LEN];

	if (public_key_read(path, key) != 0)
		return true;
	return candidates_add(search->candidates, cursor_over(key, sizeof(key)), search->limit);
}

void
pairing_suggest(struct candidates *candidates, size_t limit)
{
	struct search search = { candidates, limit };
	char store[PATH_MAX];

	if (key_folder_of_user(USER_STORE, store))
		key_folder_visit(store, candidates->serial, suggest_file, &search);
	key_folder_visit(SYSTEM_STORE, candidates->serial, suggest_file, &search);
}

/* Only the whole key will do: a serial is short enough for someone to find a key that fits it. */
void
pairing_vouch(
    struct settings *settings, const struct t104_identity *card, const uint8_t key[T104_KEY_LEN])
{
	settings->vouched = memcmp(key, card->key, T104_KEY_LEN) == 0;
}

static enum t104_error
store_key(const struct t104_identity *identity)
{
	char store[PATH_MAX];
	char path[PATH_MAX];
	int error;

	if (!key_folder_of_user(USER_STORE, store))
		return no_user_store();
	error = key_folder_save(store, identity->serial, identity->key, path);
	return error == 0 ? T104_OK : store_failed(path, error);
}

enum t104_error
pairing_add(struct link *link, struct cursor code)
{
	struct a03_codes codes;
	enum t104_error error;
	uint32_t typed = 0;

	if ((error = t104_parse_code(code, &typed)) != T104_OK)
		return error;
	if (link->channel.key == NULL)
		return T104_ERR_NO_CODE;
	if ((error = a03_codes(&link->channel, &codes)) != T104_OK)
		return error;
	if (typed != codes.plain && typed != codes.manager) {
		link_drop_channel(link);
		return T104_ERR_WRONG_CODE;
	}
	return store_key(&link->identity);
}

enum t104_error
pairing_remove(struct cursor serial)
{
	char name[T104_SERIAL_LEN + 1];
	char store[PATH_MAX];
	char path[PATH_MAX];
	const enum t104_error error = t104_parse_serial(serial, name);

	if (error != T104_OK)
		return error;
	if (!key_folder_of_user(USER_STORE, store) || !key_folder_path(store, name, path))
		return no_user_store();
	if (unlink(path) == 0)
		return T104_OK;
	return errno == ENOENT ? T104_ERR_NO_SUCH_PAIRING : store_failed(path, errno);
}
