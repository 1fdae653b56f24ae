/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Files of name=value lines that hold secrets. */
#ifndef COMMON_FIELDS_H
#define COMMON_FIELDS_H

#include "common/cursor.h"

enum { FIELDS_FILE_MAX = 16384 };

/*
 * Sets values[i] for names[i], and leaves it empty where the file has no such line. Blank lines
 * and # comments are skipped. What is wrong goes into why, which never quotes the file.
 */
bool fields_parse(struct cursor text, const char *const *names, struct cursor *values, size_t count,
    struct writer *why);

#endif
