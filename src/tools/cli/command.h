/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The tables of commands and options. Parsing, help and completion read them and nothing else.
 * A new command or option needs its entry in a table and one in the man page.
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "common/cursor.h"

/* A list of indexes into the program's options. */
#define CLI_OPTIONS(...) ((const int[]){ __VA_ARGS__, CLI_END })
/* As .choices, makes the shell complete the names of files. */
#define CLI_FILES "<files>"

enum outcome { DONE = 0, REFUSED = 1, USAGE = 2, NO_CARD = 3, UNKNOWN = 4 };
enum { CLI_END = -1, CLI_OPTIONS_MAX = 128 };

struct cli;

/* A table of these ends in an empty entry. */
struct cli_option {
	const char *name;
	const char *value; /* what the help calls it; NULL for a flag */
	const char *help;
	const char *choices; /* the values that completion offers, with spaces between them */
	bool value_optional; /* so it is written only as --name=VALUE */
	bool everywhere;     /* commands that do not list it accept it all the same */
};

/* A table of these ends in an empty entry. A group, such as "wallet", is one with no .run. */
struct cli_command {
	const char *name; /* "info", or "wallet pay" for a command of a group */
	enum outcome (*run)(struct cli *cli);
	const char *operand; /* "AMOUNT", "[TIME]" if optional, "JOURNAL..." if several, or NULL */
	const char *choices; /* the operands that completion offers, with spaces between them */
	const int *required, *options;
	const char *summary;  /* one sentence, for the list of commands */
	const char *details;  /* further sentences for the command's own page, or NULL */
	const char *examples; /* lines, without the program's name */
	bool is_default;      /* its group's name alone runs it */
	bool spaced;          /* the operand may be typed as several words, as in "10 min" */
	bool judges;          /* status 0 is a verdict on an operand that others may have chosen */
};

struct cli_tables {
	const struct cli_command *const *commands; /* ends in NULL */
	const struct cli_option *options;
};

enum cli_common_option {
	CLI_READER,
	CLI_SERIAL,
	CLI_WAIT,
	CLI_JSON,
	CLI_YES,
	CLI_VERBOSE,
	CLI_HELP,
	CLI_VERSION,
	CLI_COMMON_OPTIONS,
};

extern const struct cli_option cli_common_options[];

/* Gives the command of this number, counting through all tables. NULL after the last. */
const struct cli_command *command_at(const struct cli_tables *tables, size_t index);
/* Gives a command's last word if it is directly in the group, or NULL. A NULL group is the top. */
const char *command_name_in(const struct cli_command *group, const struct cli_command *command);
/* Finds the command or group that the first words name, and counts those in *used. Or NULL. */
const struct cli_command *command_find(
    const struct cli_tables *tables, const char *const *words, size_t count, size_t *used);
/* Finds what runs when a line names this command or group and no more. It may be NULL. */
const struct cli_command *command_resolve(
    const struct cli_tables *tables, const struct cli_command *command);
bool command_operand_optional(const struct cli_command *command);
bool command_takes_several(const struct cli_command *command);

const struct cli_option *option_find(const struct cli_option *options, struct cursor name);
bool option_is_listed(const int *list, int option);
/* Gives the option of this number: the command's own first, if it is not NULL, then the common. */
const struct cli_option *command_option_at(
    const struct cli_tables *tables, const struct cli_command *command, size_t index);

#endif
