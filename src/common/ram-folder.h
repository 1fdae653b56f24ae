/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* This user's private folders in RAM, where all of their programs share what they know. */
#ifndef COMMON_RAM_FOLDER_H
#define COMMON_RAM_FOLDER_H

#include "common/cursor.h"

#include <limits.h>

/* A session and a service write to different places, so every program reads both. */
enum place { RUNTIME_FOLDER, SHARED_MEMORY, PLACES };

/* Writes the path of the folder with this name. False unless it is there, and this user's alone. */
bool ram_folder_find(const char *name, enum place place, struct writer *path);
/* The same, and it makes the folder if need be. False if this program should not write there. */
bool ram_folder_make(const char *name, enum place place, struct writer *path);

#endif
