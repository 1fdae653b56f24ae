/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/admin/pairing.h"
#include "common/file.h"
#include "common/folder.h"
#include "common/text.h"

#include <dirent.h>
#include <errno.h>
#include <openssl/evp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SYSTEM_STORE SYSCONFDIR "/t104/paired"
#define KEY_SUFFIX ".pem"

enum { KEY_FILE_MAX = 4096, PASSWD_MAX = 4096 };

static enum t104_error
store_failed(const char *path, int error)
{
	return t104_explain_store(path, strerror(error));
}

static enum t104_error
no_user_store(void)
{
	return t104_explain_store("~/.config/t104/paired",
	    "there is no home folder, or its path is too long; set XDG_CONFIG_HOME");
}

static bool
find_user_store(char path[PATH_MAX])
{
	const char *const config = secure_getenv("XDG_CONFIG_HOME");
	const char *home = secure_getenv("HOME");
	struct writer out = writer_over(path, PATH_MAX);
	struct passwd *found = NULL;
	struct passwd user;
	char buffer[PASSWD_MAX];

	if (config != NULL && config[0] != '\0') {
		writer_printf(&out, "%s/t104/paired", config);
		return !out.failed;
	}
	if (home == NULL || home[0] == '\0') {
		if (getpwuid_r(geteuid(), &user, buffer, sizeof(buffer), &found) != 0 ||
		    found == NULL)
			return false;
		home = found->pw_dir;
	}
	writer_printf(&out, "%s/.config/t104/paired", home);
	return !out.failed;
}

static bool
key_path(char path[PATH_MAX], const char *store, const char *serial)
{
	struct writer out = writer_over(path, PATH_MAX);

	writer_printf(&out, "%s/%s" KEY_SUFFIX, store, serial);
	return !out.failed;
}

/* Joins the lines between the PEM markers, so that line ends and comments do not matter. */
static void
pem_body(struct writer *body, struct cursor text)
{
	bool inside = false;

	while (text.left > 0) {
		const struct cursor line = text_trim(text_split(&text, "\r\n"));

		if (text_is(line, "-----END PUBLIC KEY-----"))
			return;
		if (inside)
			writer_bytes(body, line.next, line.left);
		inside = inside || text_is(line, "-----BEGIN PUBLIC KEY-----");
	}
	body->failed = true;
}

static bool
holds_key(struct cursor file, const struct t104_identity *identity)
{
	uint8_t buffers[3][T104_KEY_PEM_MAX];
	struct writer pem = writer_over(buffers[0], T104_KEY_PEM_MAX);
	struct writer wanted = writer_over(buffers[1], T104_KEY_PEM_MAX);
	struct writer found = writer_over(buffers[2], T104_KEY_PEM_MAX);

	t104_key_pem(&pem, identity);
	pem_body(&wanted, cursor_over(pem.data, pem.len));
	pem_body(&found, file);
	return !found.failed &&
	    cursor_equals(cursor_over(found.data, found.len), wanted.data, wanted.len);
}

static bool
has_keys(DIR *directory)
{
	const size_t suffix = strlen(KEY_SUFFIX);
	const struct dirent *entry;

	while ((entry = readdir(directory)) != NULL) {
		const size_t len = strlen(entry->d_name);

		if (len > suffix && strcmp(entry->d_name + len - suffix, KEY_SUFFIX) == 0)
			return true;
	}
	return false;
}

/* A store that cannot be read may hold keys, so it is an error rather than empty. */
static enum t104_error
search_store(const char *store, const struct t104_identity *identity, struct t104_pairing *pairing)
{
	DIR *const directory = opendir(store);
	struct secret *file = NULL;
	char path[PATH_MAX];
	int error;

	if (directory == NULL)
		return errno == ENOENT || errno == ENOTDIR ? T104_OK : store_failed(store, errno);
	pairing->any_paired = has_keys(directory) || pairing->any_paired;
	(void)closedir(directory);
	if (!key_path(path, store, identity->serial))
		return store_failed(store, ENAMETOOLONG);
	if ((error = file_read_text(path, KEY_FILE_MAX, &file)) != 0)
		return error == ENOENT ? T104_OK : store_failed(path, error);
	pairing->paired = holds_key(cursor_over(file->data, file->len), identity);
	secret_free(&file);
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
	if (find_user_store(store))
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
	uint8_t text[T104_KEY_PEM_MAX];
	uint8_t der[T104_KEY_PEM_MAX];
	struct writer body = writer_over(text, sizeof(text));
	struct secret *file = NULL;

	if (file_read_text(path, KEY_FILE_MAX, &file) != 0)
		return true;
	pem_body(&body, secret_cursor(file));
	secret_free(&file);
	if (body.failed || EVP_DecodeBlock(der, text, (int)body.len) < T104_KEY_DER_LEN)
		return true;
	return candidates_add(search->candidates,
	    cursor_over(der + T104_KEY_DER_LEN - T104_KEY_LEN, T104_KEY_LEN), search->limit);
}

static void
suggest_store(const char *store, struct search *search)
{
	char path[PATH_MAX];

	if (key_path(path, store, search->candidates->serial))
		(void)suggest_file(path, search);
	folder_visit_newest(store, KEY_SUFFIX, suggest_file, search);
}

void
pairing_suggest(struct candidates *candidates, size_t limit)
{
	struct search search = { candidates, limit };
	char store[PATH_MAX];

	if (find_user_store(store))
		suggest_store(store, &search);
	suggest_store(SYSTEM_STORE, &search);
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
	const mode_t permissions = S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH;
	char buffer[T104_KEY_PEM_MAX];
	struct writer pem = writer_over(buffer, sizeof(buffer));
	char store[PATH_MAX];
	char path[PATH_MAX];
	int error;

	t104_key_pem(&pem, identity);
	if (!find_user_store(store) || !key_path(path, store, identity->serial))
		return no_user_store();
	if ((error = file_make_directories(store, S_IRWXU)) != 0)
		return store_failed(store, error);
	if ((error = file_save(path, buffer, pem.len, permissions, DRAFT_REPLACE)) != 0)
		return store_failed(path, error);
	return T104_OK;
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
	if (!find_user_store(store) || !key_path(path, store, name))
		return no_user_store();
	if (unlink(path) == 0)
		return T104_OK;
	return errno == ENOENT ? T104_ERR_NO_SUCH_PAIRING : store_failed(path, errno);
}
