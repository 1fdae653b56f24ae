/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The statement that closes a period. docs/purse/formats.md gives its format. */
#ifndef AUDIT_STATEMENT_H
#define AUDIT_STATEMENT_H

#include "money/audit/steps.h"

#include <stdio.h>

#define STATEMENT_NAME "t104-statement"

enum { STATEMENT_VERSION = 2 };
enum { FLAG_BOOKED = 1, FLAG_REVOKED = 2, FLAG_NAMED = 4 };

/* statement-file.c. Fails if the file is there already, so that no audit is run in vain. */
bool statement_check_new(const char *path, struct failure *error);
/* Writes what the next period needs of a finished audit, under a tag. It replaces no file. */
bool statement_save(struct audit *audit, const char *path, struct failure *error);
/* Reads a statement into an audit that has no evidence yet, if the issuer's key made its tag. */
bool statement_load(struct audit *audit, const char *path, struct failure *error);

/* statement-write.c. Prints the lines before the tag. It notes every receipt as closed. */
void statement_print(struct audit *audit, FILE *out);
/* statement-read.c. Reads those lines, and gives the number of a bad one, or 0. */
size_t statement_parse(struct audit *audit, struct cursor text);

#endif
