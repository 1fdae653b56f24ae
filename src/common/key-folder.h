/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A folder of public keys, each in a file NAME.pem. An int result is 0 or an errno value. */
#ifndef COMMON_KEY_FOLDER_H
#define COMMON_KEY_FOLDER_H

#include "common/public-key.h"

#include <limits.h>

/* Names a folder below this user's settings. False if there is no home, or the path is too long. */
bool key_folder_of_user(const char *below, char path[PATH_MAX]);
/* Names a key's file. False if the path is too long. */
bool key_folder_path(const char *folder, const char *name, char path[PATH_MAX]);
/* Finds out if there is any key's file. A folder that is not there has none. */
int key_folder_has_keys(const char *folder, bool *any);
/* Saves a key, and makes the folder if need be. The path is what a failure concerns. */
int key_folder_save(
    const char *folder, const char *name, const uint8_t point[K1_POINT_LEN], char path[PATH_MAX]);
/* Visits the path for the named key, and then those of the newest until visit gives false. */
void key_folder_visit(const char *folder, const char *first,
    bool (*visit)(const char *path, void *context), void *context);

#endif
