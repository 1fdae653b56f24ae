/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/digests.h"

#include "common/file.h"
#include "common/kdf.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	LISTS_IN_MEMORY = 1024,
	BOOT_ID_MAX = 64,
	/* Whoever can read our memory can also read the next secret, so only a file needs many. */
	ROUNDS_IN_MEMORY = 1,
	ROUNDS_IN_FILE = 600000,
};

/* Static, so that remembering cannot fail for lack of memory. The oldest list makes way. */
static struct digests in_memory[LISTS_IN_MEMORY];
static size_t lists_made;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void
take_lock(void)
{
	(void)pthread_mutex_lock(&lock);
}

static void
drop_lock(void)
{
	(void)pthread_mutex_unlock(&lock);
}

static void
keep_lock_across_fork(void)
{
	(void)pthread_atfork(take_lock, drop_lock, drop_lock);
}

/* Takes the lock. */
static struct digests *
find_in_memory(const char *name)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	(void)pthread_once(&once, keep_lock_across_fork);
	take_lock();
	for (size_t i = 0; i < lists_made && i < LISTS_IN_MEMORY; i++)
		if (strcmp(in_memory[i].name, name) == 0)
			return &in_memory[i];
	return NULL;
}

static struct digests
load_from_memory(const char *name)
{
	const struct digests *const found = find_in_memory(name);
	const struct digests copy = found != NULL ? *found : (struct digests){ 0 };

	drop_lock();
	return copy;
}

static void
save_in_memory(const char *name, const struct digests *list)
{
	struct digests *found = find_in_memory(name);

	if (found == NULL && list->count > 0)
		found = &in_memory[lists_made++ % LISTS_IN_MEMORY];
	if (found != NULL)
		*found = *list;
	drop_lock();
}

/* False unless the folder is there, and is this user's alone. */
static bool
find_file(struct digests_address at, bool create, char path[PATH_MAX])
{
	struct writer out = writer_over(path, PATH_MAX);

	if (!(create ? ram_folder_make : ram_folder_find)(at.files->folder, at.store, &out))
		return false;
	writer_printf(&out, "/%s%s", at.name, at.files->ending);
	return !out.failed;
}

struct digests
digests_load(struct digests_address at)
{
	struct digests list = { 0 };
	struct secret *file = NULL;
	char path[PATH_MAX];

	if (at.store == IN_PROCESS)
		return load_from_memory(at.name);
	if (find_file(at, false, path) && file_read(path, sizeof(list), &file) == 0 &&
	    file->len >= offsetof(struct digests, mark))
		memcpy(&list, file->data, file->len);
	secret_free(&file);
	return list.count <= DIGESTS_MAX ? list : (struct digests){ 0 };
}

bool
digests_save(struct digests_address at, const struct digests *list)
{
	char path[PATH_MAX];

	if (at.store == IN_PROCESS) {
		save_in_memory(at.name, list);
		return true;
	}
	if (!find_file(at, false, path))
		return false;
	if (list->count == 0)
		return unlink(path) == 0;
	return file_save(path, list, sizeof(*list), S_IRUSR | S_IWUSR, DRAFT_REPLACE) == 0;
}

/* The boot's own number goes in, so that a file which outlives the boot matches nothing. */
static bool
digest_of(const struct digests *list, unsigned int store, struct cursor secret,
    uint8_t digest[SHA256_LEN])
{
	uint8_t buffer[SHA256_LEN + BOOT_ID_MAX];
	struct writer salt = writer_over(buffer, sizeof(buffer));
	struct secret *boot = NULL;

	writer_bytes(&salt, list->salt, SHA256_LEN);
	if (file_read("/proc/sys/kernel/random/boot_id", BOOT_ID_MAX, &boot) == 0)
		writer_bytes(&salt, boot->data, boot->len);
	secret_free(&boot);
	return kdf_stretch(secret, cursor_over(buffer, salt.len),
	    store == IN_PROCESS ? ROUNDS_IN_MEMORY : ROUNDS_IN_FILE, digest);
}

bool
digests_search(struct digests_address at, struct cursor secret, bool *found)
{
	const struct digests list = digests_load(at);
	uint8_t digest[SHA256_LEN];

	*found = false;
	if (list.count > 0 && !digest_of(&list, at.store, secret, digest))
		return false;
	for (size_t i = 0; i < list.count; i++)
		*found = *found || crypto_equal(digest, list.all[i], SHA256_LEN);
	return true;
}

bool
digests_add(struct digests_address at, struct cursor secret, uint8_t mark)
{
	struct digests list = digests_load(at);
	char path[PATH_MAX];

	if (at.store != IN_PROCESS && !find_file(at, true, path))
		return false;
	list.count %= DIGESTS_MAX;
	if (list.count == 0 && !crypto_random(list.salt, SHA256_LEN))
		return false;
	(void)snprintf(list.name, sizeof(list.name), "%s", at.name);
	list.mark = mark;
	if (!digest_of(&list, at.store, secret, list.all[list.count++]))
		return false;
	return digests_save(at, &list);
}
