/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Only salted digests are kept, because a mistyped PIN is close to the real one. */
#include "card-t104/admin/rejected.h"

#include "common/file.h"
#include "common/kdf.h"
#include "common/ram-folder.h"

#include <pthread.h>
#include <stddef.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	CARDS_IN_MEMORY = 1024,
	BOOT_ID_MAX = 64,
	/* Whoever can read our memory can also read the next PIN, so only a file needs many. */
	ROUNDS_IN_MEMORY = 1,
	ROUNDS_IN_FILE = 600000,
};

/* Bytes alone, so that it is also the form of the file. */
struct rejections {
	char serial[T104_SERIAL_LEN + 1];
	uint8_t count;
	uint8_t salt[SHA256_LEN];
	uint8_t digests[T104_TRIES_MAX][SHA256_LEN];
	/* If the answer to the last PIN is not known: the card's tries before it. Otherwise 0. */
	uint8_t doubted_at;
};

/* Static, so that remembering cannot fail for lack of memory. The oldest card makes way. */
static struct rejections in_memory[CARDS_IN_MEMORY];
static size_t cards_seen;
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
static struct rejections *
find_in_memory(const struct t104_identity *card)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	(void)pthread_once(&once, keep_lock_across_fork);
	take_lock();
	for (size_t i = 0; i < cards_seen && i < CARDS_IN_MEMORY; i++)
		if (strcmp(in_memory[i].serial, card->serial) == 0)
			return &in_memory[i];
	return NULL;
}

static struct rejections
load_from_memory(const struct t104_identity *card)
{
	const struct rejections *const found = find_in_memory(card);
	const struct rejections copy = found != NULL ? *found : (struct rejections){ 0 };

	drop_lock();
	return copy;
}

static void
save_in_memory(const struct t104_identity *card, const struct rejections *rejections)
{
	struct rejections *found = find_in_memory(card);

	if (found == NULL && rejections->count > 0)
		found = &in_memory[cards_seen++ % CARDS_IN_MEMORY];
	if (found != NULL)
		*found = *rejections;
	drop_lock();
}

/* False unless the folder is there, and is this user's alone. */
static bool
find_file(const struct t104_identity *card, enum place place, bool create, char path[PATH_MAX])
{
	struct writer out = writer_over(path, PATH_MAX);

	if (!(create ? ram_folder_make : ram_folder_find)("t104", place, &out))
		return false;
	writer_printf(&out, "/%s.rejected", card->serial);
	return !out.failed;
}

/* A file that is missing or damaged remembers nothing. That of release 0.3 lacks the last byte. */
static struct rejections
load_from_file(const struct t104_identity *card, enum place place)
{
	struct rejections rejections = { 0 };
	struct secret *file = NULL;
	char path[PATH_MAX];

	if (find_file(card, place, false, path) &&
	    file_read(path, sizeof(rejections), &file) == 0 &&
	    file->len >= offsetof(struct rejections, doubted_at))
		memcpy(&rejections, file->data, file->len);
	secret_free(&file);
	return rejections.count <= T104_TRIES_MAX ? rejections : (struct rejections){ 0 };
}

/* The boot's own number goes in, so that a file which outlives the boot matches nothing. */
static bool
digest_pin(const struct rejections *rejections, struct cursor pin, uint32_t rounds,
    uint8_t digest[SHA256_LEN])
{
	uint8_t buffer[SHA256_LEN + BOOT_ID_MAX];
	struct writer salt = writer_over(buffer, sizeof(buffer));
	struct secret *boot = NULL;

	writer_bytes(&salt, rejections->salt, SHA256_LEN);
	if (file_read("/proc/sys/kernel/random/boot_id", BOOT_ID_MAX, &boot) == 0)
		writer_bytes(&salt, boot->data, boot->len);
	secret_free(&boot);
	return kdf_stretch(pin, cursor_over(buffer, salt.len), rounds, digest);
}

static enum t104_error
search(struct rejections rejections, struct cursor pin, uint32_t rounds)
{
	uint8_t digest[SHA256_LEN];

	if (rejections.count > 0 && !digest_pin(&rejections, pin, rounds, digest))
		return T104_ERR_MEMORY;
	for (size_t i = 0; i < rejections.count; i++)
		if (crypto_equal(digest, rejections.digests[i], SHA256_LEN))
			return T104_ERR_PIN_REPEATED;
	return T104_OK;
}

static bool
add(struct rejections *rejections, const struct t104_identity *card, struct cursor pin,
    uint32_t rounds)
{
	/* A full list is an old one: the card got its tries back where we did not see it. */
	rejections->count %= T104_TRIES_MAX;
	if (rejections->count == 0 && !crypto_random(rejections->salt, SHA256_LEN))
		return false;
	memcpy(rejections->serial, card->serial, sizeof(rejections->serial));
	return digest_pin(rejections, pin, rounds, rejections->digests[rejections->count++]);
}

static bool
save_file(const char *path, const struct rejections *rejections)
{
	return file_save(path, rejections, sizeof(*rejections), S_IRUSR | S_IWUSR, DRAFT_REPLACE) ==
	    0;
}

static bool
add_to_file(const struct t104_identity *card, enum place place, struct cursor pin, uint8_t tries)
{
	struct rejections rejections = load_from_file(card, place);
	char path[PATH_MAX];

	rejections.doubted_at = tries;
	if (!find_file(card, place, true, path) || !add(&rejections, card, pin, ROUNDS_IN_FILE))
		return false;
	return save_file(path, &rejections);
}

/* Keeps the PIN that is in doubt only if the tries have fallen. False if none was in doubt. */
static bool
settle(struct rejections *rejections, uint8_t tries)
{
	if (rejections->doubted_at == 0 || rejections->count == 0)
		return false;
	if (tries >= rejections->doubted_at)
		rejections->count--;
	rejections->doubted_at = 0;
	return true;
}

enum t104_error
rejected_check(const struct t104_identity *card, struct cursor pin)
{
	enum t104_error error = search(load_from_memory(card), pin, ROUNDS_IN_MEMORY);

	for (enum place place = RUNTIME_FOLDER; place < PLACES && error == T104_OK; place++)
		error = search(load_from_file(card, place), pin, ROUNDS_IN_FILE);
	return error;
}

void
rejected_note(const struct t104_identity *card, struct cursor pin, uint8_t tries_before)
{
	struct rejections rejections;

	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (add_to_file(card, place, pin, tries_before))
			return;
	rejections = load_from_memory(card);
	rejections.doubted_at = tries_before;
	if (add(&rejections, card, pin, ROUNDS_IN_MEMORY))
		save_in_memory(card, &rejections);
}

static void
forget(const struct t104_identity *card)
{
	char path[PATH_MAX];

	save_in_memory(card, &(struct rejections){ 0 });
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++)
		if (find_file(card, place, false, path))
			(void)unlink(path);
}

void
rejected_update(const struct t104_identity *card, uint8_t tries)
{
	struct rejections rejections = load_from_memory(card);
	char path[PATH_MAX];

	if (tries == T104_TRIES_MAX) {
		forget(card);
		return;
	}
	if (settle(&rejections, tries))
		save_in_memory(card, &rejections);
	for (enum place place = RUNTIME_FOLDER; place < PLACES; place++) {
		rejections = load_from_file(card, place);
		if (settle(&rejections, tries) && find_file(card, place, false, path))
			(void)save_file(path, &rejections);
	}
}
