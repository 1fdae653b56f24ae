/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Copies of the stations' journals. Each is named after its station and its digest. */
#ifndef STATION_COPIES_H
#define STATION_COPIES_H

#include "common/crypto.h"
#include "money/station/folder.h"

struct copy_name {
	char text[sizeof("till-255-") + DIGEST_TEXT_LEN];
};

/*
 * Gives a name without its ending. With a digest of "", that is how all the station's names start.
 */
struct copy_name copy_name_of(uint8_t number, const char *digest);
/* Gives the SHA-256 of a file on this computer, in hex. */
bool copy_digest(const char *path, char hex[2 * SHA256_LEN + 1], struct failure *error);
/* Copies a plain file, whole or not at all, and shows its progress. */
bool copy_file(const struct station *station, const char *from, const char *to, mode_t mode,
    struct failure *error);
/* Says whether the first journal has every entry of the second, as far on. That may be NULL. */
bool copy_includes(const struct station *station, const char *path, const char *other,
    bool *includes, struct failure *error);
/*
 * Copies a station's journal in among the office's, unless one there includes it. Those that it
 * includes go. The others stay, since they have sales that it lacks.
 */
bool copy_keep(struct station *office, uint8_t number, const char *path, const char *digest,
    struct failure *error);

#endif
