/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Recognising the files that people and their scripts mistake for a blocklist. */
#ifndef TILL_NOT_A_LIST_H
#define TILL_NOT_A_LIST_H

#include "common/cursor.h"

/* Names what a failed download has saved, such as "a web page", or gives NULL. */
const char *name_failed_download(struct cursor text);
/* Says whether it is a script, or a file of keys or of another format of ours. */
bool is_other_format(struct cursor text);

#endif
