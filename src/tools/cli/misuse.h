/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Says what is wrong with a command line, and what was probably meant. These all give USAGE. */
#ifndef CLI_MISUSE_H
#define CLI_MISUSE_H

#include "tools/cli/line.h"

/* Reports the problem, followed by its subject. The hint names the help page. */
enum outcome misuse(
    struct cli *cli, const struct line *line, const char *problem, const char *subject);
/* Reports the line's faulty option. */
enum outcome misuse_option(struct cli *cli, const struct line *line);
/* Reports that the line names no command, or only a group. */
enum outcome misuse_command(struct cli *cli, const struct line *line);
/* Reports a number that stands after a bare --wait. */
enum outcome misuse_wait(struct cli *cli, const struct line *line);

#endif
