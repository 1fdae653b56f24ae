/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the command-line tools share: options, output, prompts, exit statuses, finding a card. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "common/secret.h"
#include "reader/tap.h"
#include "tools/cli/command.h"

#include <jansson.h>

#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))

enum { CLI_OPERAND_MAX = 4096, CLI_FOREVER = -1 };

struct cli_program {
	const char *name;
	const char *summary;
	const char *examples; /* lines, without the name */
	const char *card_name;
	const char *no_card_hint;
	size_t serial_len; /* in bytes; 0 for cards that have none */
	struct sc_card_driver *(*driver)(const struct cli *cli);
	/* Reports an error of OpenSC's from connecting to a card. */
	enum outcome (*connect_failed)(struct cli *cli, int error);
	/* If set, it is called before each disconnect, while cli->card can still be used. */
	void (*leave)(struct cli *cli);
	struct cli_tables tables;
	void *state; /* what the program keeps for the length of its run */
};

/* A card that gave no clear answer when we connected is looked at again, a few times. */
struct cli_retry {
	bool pending;
	unsigned int made;
	int64_t at_ms;
};

struct cli {
	const struct cli_program *program;
	const char *values[CLI_OPTIONS_MAX]; /* NULL if not given, "" for a flag */
	const char *const *operands;         /* the words after the command's name */
	size_t operand_count;
	const char *operand; /* those words joined, for a command that takes one; NULL if none */
	char joined[CLI_OPERAND_MAX];
	const char *reader;
	sc_serial_number_t serial;
	int wait; /* seconds, or CLI_FOREVER */
	bool wait_given, json, yes, verbose;
	json_t *result;
	/* What cli_fail last recorded. It stays after cli_take_error. The hint may be NULL. */
	struct {
		const char *message, *hint;
		json_t *owner;
	} error;
	sc_context_t *context;
	sc_card_t *card;
	struct pcsc pcsc;
	struct sighting sightings[READERS_MAX];
	struct cli_retry retries[READERS_MAX];
	struct tap_guard guards[READERS_MAX];
	int connect_error;
	bool saw_foreign, saw_other_serial;
	bool wants_new_tap, has_paused;
	bool streams; /* the JSON has begun, with the list of cli_stream */
};

/* cli.c */
int cli_main(const struct cli_program *program, int argc, char *argv[]);

/* output.c */
/* Prints a line of the result for a person. With --json it prints nothing. */
void cli_say(const struct cli *cli, const char *format, ...) PRINTF_LIKE(2);
/* Prints a line on standard error. */
void cli_note(const char *format, ...) PRINTF_LIKE(1);
/* Prints a warning, and adds it to the JSON result. */
void cli_warn(struct cli *cli, const char *format, ...) PRINTF_LIKE(2);
/* Sets a member of the JSON result, and takes over the value. */
void cli_set(struct cli *cli, const char *key, json_t *value);
/* The same, at the end of a list, which is made if need be. */
void cli_append(struct cli *cli, const char *key, json_t *value);
/* The same for one long list of objects, which is printed as it grows. */
void cli_stream(struct cli *cli, const char *key, json_t *value);
/* Like json_string, for text that may not be UTF-8. */
json_t *cli_json_text(const char *text);
json_t *cli_json_hex(const uint8_t *data, size_t len);
/* Records the error and hands back the outcome. The hint, or NULL, says what to do next. */
enum outcome cli_fail(struct cli *cli, enum outcome outcome, const char *code, const char *hint,
    const char *format, ...) PRINTF_LIKE(5);
enum outcome cli_fail_file(struct cli *cli, const char *path, int error);
/* Takes the recorded error out of the result. The caller owns it. */
json_t *cli_take_error(struct cli *cli);
/* Reads a string member of the object. It gives "" if there is none. */
const char *cli_text_of(const json_t *object, const char *key);
/* Prints the result or the error, and gives the exit status. */
enum outcome cli_finish(struct cli *cli, enum outcome outcome);

/* interrupt.c */
/* Makes a first Ctrl-C end only prompts and waits, so that it never cuts off a payment. */
void cli_catch_interrupts(void);
bool cli_interrupted(void);

/* wait.c */
struct cli_deadline {
	int64_t at_ms; /* negative for never */
};

struct cli_deadline cli_deadline(int seconds);
bool cli_overdue(struct cli_deadline deadline);
/* Sleeps until a card comes or goes, or for a moment. False after the deadline or Ctrl-C. */
bool cli_pause(struct cli *cli, struct cli_deadline deadline);

/* prompt.c */
bool cli_on_terminal(void);
/* Prompts on stderr and reads a line from stdin. NULL at the end of input. */
struct secret *cli_prompt(const char *prompt, bool hidden);
/* The same, for a line that is shown. NULL also when the deadline passes. */
struct secret *cli_prompt_until(const char *prompt, struct cli_deadline deadline);
bool cli_ask(const char *question);
enum outcome cli_confirm(struct cli *cli, const char *question);

/* readers.c */
/* Starts OpenSC, unless that has been done. */
enum outcome cli_open(struct cli *cli);
/* Finds a reader by its number. NULL if there is none, or --reader rules it out. */
sc_reader_t *cli_fitting_reader(const struct cli *cli, unsigned int index);

/* verbose.c */
/* Logs to standard error what goes through the reader from now on. */
void cli_log_reader(sc_reader_t *reader);

/* no-card.c */
/* Records why no card was found. */
enum outcome cli_fail_no_card(struct cli *cli);

/* card.c */
/* Sets cli->card to the next fitting card that has been tapped since it was last found. */
bool cli_next_card(struct cli *cli);
void cli_disconnect(struct cli *cli);
/* Lets cli_next_card find the present card again, although it has not left its reader. */
void cli_look_again(struct cli *cli);
/* Lets it find the present card again once that has left, for however short a time. */
void cli_expect_back(struct cli *cli);
/* Sets cli->card to the one fitting card. It never chooses between two. */
enum outcome cli_connect(struct cli *cli);
/* The same for a card that is tapped from now on. It waits as long as --wait allows. */
enum outcome cli_connect_new(struct cli *cli);
/* Lets cli_next_card find every card again. */
void cli_forget_cards(struct cli *cli);

#endif
