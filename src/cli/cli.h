/* What the command-line tools share: options, output, prompts, exit statuses, finding a card. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "common/secret.h"
#include "reader/watch.h"

#include <jansson.h>

#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))
#define OPTION_BIT(option) (1U << (option))

#define CLI_COMMON_HELP                                                                            \
	"  --reader NAME|N        the reader whose name contains NAME, or number N\n"              \
	"  --serial SERIAL        the card with this serial\n"                                     \
	"  --wait[=SECONDS]       wait for a card\n"                                               \
	"  --json                 print one JSON object, also on failure\n"                        \
	"  --yes                  do not ask before a step that cannot be undone\n"                \
	"  --help, --version\n"
#define CLI_STATUS_HELP                                                                            \
	"Exit status: 0 done, 1 refused or failed, 2 usage, 3 no card, 4 outcome unknown.\n"

enum outcome { DONE = 0, REFUSED = 1, USAGE = 2, NO_CARD = 3, UNKNOWN = 4 };
enum operand { OPERAND_NONE, OPERAND_OPTIONAL, OPERAND_REQUIRED };
enum { CLI_OPTIONS_MAX = 16, CLI_READERS_MAX = 128, CLI_OPERAND_MAX = 4096, CLI_FOREVER = -1 };

struct cli;

struct cli_option {
	const char *name;
	bool takes_value;
};

struct cli_command {
	const char *name; /* one word or two */
	enum outcome (*run)(struct cli *cli);
	enum operand operand;
	uint32_t options; /* an OPTION_BIT for each of the program's options that it takes */
};

struct cli_program {
	const char *name;
	const char *help;
	const char *card_name;
	const char *no_card_hint;
	size_t serial_len; /* in bytes; 0 for cards that have none */
	struct sc_card_driver *(*driver)(void);
	/* Reports an error of OpenSC's from connecting to a card. */
	enum outcome (*connect_failed)(struct cli *cli, int error);
	const struct cli_option *options; /* both lists end in an empty entry */
	const struct cli_command *commands;
};

struct cli {
	const struct cli_program *program;
	const char *values[CLI_OPTIONS_MAX]; /* NULL if not given, "" for a flag */
	const char *operand;                 /* the remaining words, joined; NULL if none */
	const char *reader;
	sc_serial_number_t serial;
	int wait; /* seconds, or CLI_FOREVER */
	bool wait_given, json, yes;
	json_t *result;
	sc_context_t *context;
	sc_card_t *card;
	struct watch watch;
	struct sighting sightings[CLI_READERS_MAX];
	int connect_error;
	bool saw_foreign, saw_other_serial;
};

/* cli.c */
int cli_main(const struct cli_program *program, int argc, char *argv[]);

/* output.c. With --json, cli_say prints nothing; without it, the result is not printed. */
void cli_say(const struct cli *cli, const char *format, ...) PRINTF_LIKE(2);
void cli_note(const char *format, ...) PRINTF_LIKE(1);
void cli_warn(struct cli *cli, const char *format, ...) PRINTF_LIKE(2);
/* Takes over the value. */
void cli_set(struct cli *cli, const char *key, json_t *value);
/* Like json_string, for text that may not be UTF-8. */
json_t *cli_json_text(const char *text);
json_t *cli_json_hex(const uint8_t *data, size_t len);
/* Records the error and hands back the outcome. The hint, or NULL, says what to do next. */
enum outcome cli_fail(struct cli *cli, enum outcome outcome, const char *code, const char *hint,
    const char *format, ...) PRINTF_LIKE(5);
enum outcome cli_fail_file(struct cli *cli, const char *path, int error);
/* Takes the recorded error out of the result. The caller owns it. */
json_t *cli_take_error(struct cli *cli);
/* A string member of the object, or "". */
const char *cli_text_of(const json_t *object, const char *key);
enum outcome cli_finish(struct cli *cli, enum outcome outcome);

/* interrupt.c. A first Ctrl-C only ends prompts and waits, so that it never cuts off a payment. */
void cli_catch_interrupts(void);
bool cli_interrupted(void);

/* prompt.c */
bool cli_on_terminal(void);
/* Prompts on stderr and reads a line from stdin. NULL at the end of input. */
struct secret *cli_prompt(const char *prompt, bool hidden);
bool cli_ask(const char *question);
enum outcome cli_confirm(struct cli *cli, const char *question);

/* readers.c */
enum outcome cli_open(struct cli *cli);
/* NULL if there is no such reader, or --reader rules it out. */
sc_reader_t *cli_fitting_reader(const struct cli *cli, unsigned int index);

/* wait.c */
struct cli_deadline {
	int64_t at_ms; /* negative for never */
};

struct cli_deadline cli_deadline(int seconds);
/* Sleeps for a moment. False when the time is up or the user interrupts. */
bool cli_pause(struct cli *cli, struct cli_deadline deadline);

/* no-card.c. Why no card was found. */
enum outcome cli_fail_no_card(struct cli *cli);

/* card.c. Sets cli->card to the next fitting card that has not been looked at since it arrived. */
bool cli_next_card(struct cli *cli);
void cli_disconnect(struct cli *cli);
/* Lets cli_next_card find the present card again, although it has not left its reader. */
void cli_look_again(struct cli *cli);
/* Sets cli->card to the one fitting card. It never chooses between two. */
enum outcome cli_connect(struct cli *cli);

#endif
