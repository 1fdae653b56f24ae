/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The key file, the journal and the blocklist. The caller's own names come first, then those in the
 * environment, and then the settings. In each of the last two, a station comes before single files.
 * Every command and the module find them here.
 */
#ifndef TILL_FILES_H
#define TILL_FILES_H

#include "card-t104/settings.h"
#include "wallet/purse/keys.h"

enum till_file { FILE_KEYS, FILE_JOURNAL, FILE_BLOCKLIST, FILE_STATION, TILL_FILE_COUNT };

/* What a station's folder calls them. */
#define STATION_KEYS "keys"
#define STATION_JOURNAL "journal.db"
#define STATION_BLOCKLIST "blocklist.csv"
/* This file is there once the news has told a station that it is revoked. */
#define STATION_REVOKED "revoked"

struct named_file {
	char path[PATH_MAX]; /* "" if none is named */
	error_code error;    /* set if that is not known, because the settings cannot be read */
};

/* The caller zeroes it. */
struct till_files {
	struct named_file named[TILL_FILE_COUNT];
	struct t104_keys keys;
};

/* Names the file. A path that is too long stays too long, and so gives the right error. */
void files_name(struct till_files *files, enum till_file file, const char *path);
/* Names the station, and with its files those that have no name yet. */
void files_name_station(struct till_files *files, const char *folder);
/* These two name the files that have no name yet. */
void files_find_in_environment(struct till_files *files);
void files_find_in_settings(struct till_files *files, const struct settings *settings);
/* Makes relative names start at this directory. */
void files_anchor(struct till_files *files, const char *directory);
bool files_has(const struct till_files *files, enum till_file file);
/* Says whether a station is named, and this file is its own. */
bool files_is_stations(const struct till_files *files, enum till_file file);
bool files_station_is_revoked(const struct till_files *files);

/* Reads the key file, unless none is named or it has been read. */
error_code files_read_keys(struct till_files *files);
/* Gives the keys that were read, or NULL. */
const struct t104_keys *files_keys(const struct till_files *files);
/* Wipes the keys. */
void files_close(struct till_files *files);

#endif
