/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The files in a station's folder, and the lines of their text. */
#ifndef STATION_FOLDER_H
#define STATION_FOLDER_H

#include "money/station/station.h"
#include "money/till/files.h"

#include <stdio.h>

#define STATION_STATE "station"
#define STATION_NEWS "news"
#define STATION_JOURNALS "journals"
#define STATION_STATEMENTS "statements"
#define STATION_BEHIND "behind.txt"

/* A path that is too long stays too long, and so gives the right error. */
struct path path_in(const char *folder, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
struct path station_path(const struct station *station, const char *name);
struct path station_statement(const struct station *office, uint32_t period);
/* Gives a station with nothing in it, which station_close accepts. */
struct station station_new(const char *folder, struct station_caller caller);
/* Writes what the station knows. */
bool station_save(const struct station *station, struct failure *error);
/* Revokes a till or a desk in the office's key file, unless that has it from then on already. */
bool office_revoke(struct station *office, uint8_t number, uint32_t since, struct failure *error);
/* Adds the serials of the text's "replaced" lines. */
bool station_add_replaced(struct station *office, struct cursor text, struct failure *error);
void station_print_replaced(const struct station *office, FILE *out);
void station_warn(const struct station *station, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The names in a folder that start and end so, sorted. One that is missing has none. */
struct listing {
	struct dirent **entries;
	size_t count;
};

bool listing_read(struct listing *listing, const char *folder, const char *start, const char *end,
    struct failure *error);
const char *listing_name(const struct listing *listing, size_t index);
void listing_free(struct listing *listing);

#endif
