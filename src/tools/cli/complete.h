/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The tool's side of the shell's completion: "PROGRAM --complete WORD... PARTIAL". */
#ifndef CLI_COMPLETE_H
#define CLI_COMPLETE_H

#include "tools/cli/line.h"

/*
 * Prints the words that may follow the line and begin like the partial one, one to a line, or
 * CLI_FILES. After "--option=", these are the values alone.
 */
void complete_print(const struct cli_tables *tables, const struct line *line, const char *partial);

#endif
