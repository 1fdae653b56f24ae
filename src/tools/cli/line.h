/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Sorts a command line into command, operands and options, and judges none of them. Options are
 * long and may stand anywhere, so that "-3" is an operand.
 */
#ifndef CLI_LINE_H
#define CLI_LINE_H

#include "tools/cli/command.h"

enum line_fault { LINE_OK, LINE_NO_SUCH_OPTION, LINE_VALUE_MISSING, LINE_VALUE_UNWANTED };

struct line {
	const struct cli_command *command; /* or group; NULL if the line names neither */
	const char *const *operands;       /* the words after its name */
	size_t operand_count;
	const char *common[CLI_COMMON_OPTIONS]; /* NULL if not given, "" if without a value */
	const char *values[CLI_OPTIONS_MAX];
	const char *after_wait;           /* a number that stands right after a bare --wait */
	const struct cli_option *pending; /* the last word, if it still lacks its value */
	bool overview;                    /* -h */
	enum line_fault fault;            /* the first one */
	struct cursor faulty_option;
	const char **words;
};

/* Sorts the arguments. False if memory runs out; either way, the line must be freed. */
bool line_read(struct line *line, const struct cli_tables *tables, char *const *args, size_t count);
void line_free(struct line *line);

#endif
