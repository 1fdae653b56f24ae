/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The provisioning record: a CSV file for people, and a PIN log that decides what state a card
 * is in and outlasts whatever they do to the CSV. docs/formats.md gives both formats.
 */
#ifndef ISSUER_RECORD_H
#define ISSUER_RECORD_H

#include "money/issuer/pin-log.h"
#include "money/issuer/record-csv.h"

enum record_access { RECORD_READ, RECORD_UPDATE, RECORD_CREATE };

struct record {
	const char *path; /* NULL while it is closed */
	bool writable;
	struct record_csv csv;
	struct pin_log pin_log;
};

/* Says whether both files are missing or empty. */
bool record_is_new(const char *path);
/* Checks that a record of this name exists or may be made. record_open does this too. */
bool record_check_name(const char *path, enum record_access wanted, struct failure *error);
/* Opens both files. A writer locks them until record_close, and makes the PIN log if need be. */
bool record_open(
    struct record *record, const char *path, enum record_access access, struct failure *error);
void record_close(struct record *record);
/* Looks a card up in both files. *known must be zeroed or in use; clear it whatever the result. */
bool record_find(struct record *record, const struct t104_identity *card, struct known_card *known,
    struct failure *error);
/* Writes to the PIN log and then to the card's row, and returns once both are on disk. */
bool record_store(struct record *record, const struct t104_identity *card,
    const struct known_card *known, struct failure *error);

#endif
