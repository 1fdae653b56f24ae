/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#ifndef CLI_DISPATCH_H
#define CLI_DISPATCH_H

#include "tools/cli/line.h"

/* Checks the line against its command's entry, fills in the settings, and runs the command. */
enum outcome dispatch(struct cli *cli, const struct line *line);

#endif
