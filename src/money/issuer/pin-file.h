/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A PIN in a file of its own, perhaps saved by Notepad or a spreadsheet. */
#ifndef ISSUER_PIN_FILE_H
#define ISSUER_PIN_FILE_H

#include "common/cursor.h"

/* Narrows the file's text to the PIN. Returns NULL, or what is wrong with the file. */
const char *pin_file_parse(struct cursor *text);

#endif
