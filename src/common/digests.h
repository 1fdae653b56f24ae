/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A few secrets under a name, remembered as salted digests until the computer restarts. The lists
 * are kept in this user's folders in RAM, or in this process if there is none.
 */
#ifndef COMMON_DIGESTS_H
#define COMMON_DIGESTS_H

#include "common/crypto.h"
#include "common/ram-folder.h"
#include "common/ram-note.h"

enum { DIGESTS_MAX = 5, DIGESTS_NAME_SIZE = 17 };
/* The stores are the places of ram-folder.h, and then this process. */
enum { IN_PROCESS = PLACES, DIGEST_STORES };

/* Bytes alone, so that it is also the form of the file. */
struct digests {
	char name[DIGESTS_NAME_SIZE];
	uint8_t count;
	uint8_t salt[SHA256_LEN];
	uint8_t all[DIGESTS_MAX][SHA256_LEN];
	uint8_t mark; /* the owner's own; a file that ends before it has 0 */
};

struct digests_address {
	const struct ram_notes *files;
	const char *name;
	unsigned int store;
};

/* A list that is missing or damaged is empty. */
struct digests digests_load(struct digests_address at);
/* Saving an empty list removes it. */
bool digests_save(struct digests_address at, const struct digests *list);
/* These two are slow for a file, and give false without memory. */
bool digests_search(struct digests_address at, struct cursor secret, bool *found);
/*
 * Adds a secret and saves the list. A full one starts afresh. False too if there is no such store.
 */
bool digests_add(struct digests_address at, struct cursor secret, uint8_t mark);

#endif
