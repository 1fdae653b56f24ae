/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A list of lost cards, in whatever shape a person or a spreadsheet gave it. It has no fixed
 * columns: every serial outside a comment counts. When in doubt it fails, and never says "not
 * listed".
 */
#ifndef TILL_BLOCKLIST_H
#define TILL_BLOCKLIST_H

#include "common/secret.h"
#include "money/error.h"
#include "money/till/files.h"

struct blocklist_search {
	const char *path;
	const char *serial;
	size_t line;   /* the first that has the serial, counted from 1; 0 if none has */
	bool is_empty; /* it has not even a heading, as after a download that failed */
};

/* A list that blocks nobody. */
#define BLOCKLIST_HEADING "serial\n"
/* The warning for a list that is empty. It takes the path. */
#define BLOCKLIST_EMPTY "%s is empty, so no card is blocked; if that is meant, give it a heading"

/* Fails if the list has the card, or cannot be read. A list that is not named has no card. */
bool blocklist_check(
    const struct named_file *list, const char *serial, bool *is_empty, struct failure *error);
bool blocklist_search(struct blocklist_search *search, struct failure *error);
/* The same, for a file that has been read. */
bool blocklist_search_in(
    const struct secret *contents, struct blocklist_search *search, struct failure *error);
/*
 * Adds a line with the serial, unless the list has it, or nothing at all. It makes a missing list.
 */
bool blocklist_add(const char *path, const char *serial, struct failure *error);
/*
 * Takes out each line that has the serial, and fails if one has another too. The list becomes
 * UTF-8.
 */
bool blocklist_remove(const char *path, const char *serial, struct failure *error);

#endif
