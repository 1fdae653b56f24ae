/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "tools/cli/cli.h"

/* Prints the page of a command or a group, or for NULL the program's own. */
void help_print(const struct cli_program *program, const struct cli_command *command);

#endif
