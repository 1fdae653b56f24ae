/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The files in a folder, by their age. */
#ifndef COMMON_FOLDER_H
#define COMMON_FOLDER_H

#include <stdbool.h>

/*
 * Visits the path of each file whose name has this ending, the newest first, until visit gives
 * false. A folder that cannot be read has none.
 */
void folder_visit_newest(const char *folder, const char *ending,
    bool (*visit)(const char *path, void *context), void *context);

#endif
