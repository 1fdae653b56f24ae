/* The command line. Options are long only and may stand anywhere, so that "-3" is an operand. */
#include "cli/cli.h"

#include "common/text.h"

#include <stdio.h>
#include <string.h>

enum common_option { READER, SERIAL, WAIT, JSON, YES, HELP, VERSION_OPTION };
enum { WORDS_MAX = 64, WAIT_MAX = 1000000 };

static const struct cli_option common_options[] = { { "reader", true }, { "serial", true },
	{ "wait", false }, { "json", false }, { "yes", false }, { "help", false },
	{ "version", false }, { 0 } };

struct line {
	const char *common[COUNT_OF(common_options)];
	const char *words[WORDS_MAX];
	size_t word_count;
	char operand[CLI_OPERAND_MAX];
};

static enum outcome
misuse(struct cli *cli, const char *problem, struct cursor subject)
{
	return cli_fail(cli, USAGE, "usage", "See --help.", "%s%.*s", problem, (int)subject.left,
	    (const char *)subject.next);
}

static const struct cli_option *
find_option(const struct cli_option *options, struct cursor name)
{
	for (; options->name != NULL; options++)
		if (cursor_equals(name, options->name, strlen(options->name)))
			return options;
	return NULL;
}

/* Moves *argv past a value that is a word of its own. */
static enum outcome
take_option(struct cli *cli, struct line *line, char ***argv)
{
	const char *const word = **argv + 2;
	const struct cursor name = cursor_over(word, strcspn(word, "="));
	const char *value = word[name.left] == '=' ? word + name.left + 1 : NULL;
	const struct cli_option *option;
	const char **stored;

	if ((option = find_option(common_options, name)) != NULL)
		stored = &line->common[option - common_options];
	else if ((option = find_option(cli->program->options, name)) != NULL)
		stored = &cli->values[option - cli->program->options];
	else
		return misuse(cli, "no such option: --", name);
	if (option->takes_value && value == NULL && (*argv)[1] != NULL)
		value = *++*argv;
	if (option->takes_value && value == NULL)
		return misuse(cli, "a value is missing after --", name);
	if (!option->takes_value && value != NULL && option != &common_options[WAIT])
		return misuse(cli, "no value goes with --", name);
	*stored = value != NULL ? value : "";
	return DONE;
}

static enum outcome
split(struct cli *cli, struct line *line, char **argv)
{
	enum outcome outcome = DONE;
	bool options_ended = false;

	for (; *argv != NULL && outcome == DONE; argv++) {
		if (!options_ended && strcmp(*argv, "--") == 0)
			options_ended = true;
		else if (!options_ended && strcmp(*argv, "-h") == 0)
			line->common[HELP] = "";
		else if (!options_ended && strncmp(*argv, "--", 2) == 0)
			outcome = take_option(cli, line, &argv);
		else if (line->word_count < WORDS_MAX)
			line->words[line->word_count++] = *argv;
		else
			outcome = misuse(cli, "too many arguments", text_of(""));
	}
	return outcome;
}

static enum outcome
apply_common(struct cli *cli, const struct line *line)
{
	const char *const serial = line->common[SERIAL];
	const char *const wait = line->common[WAIT];
	const size_t serial_len = cli->program->serial_len;
	uint64_t seconds = 0;

	cli->reader = line->common[READER];
	cli->yes = line->common[YES] != NULL;
	cli->wait_given = wait != NULL;
	if (wait != NULL && *wait != '\0' && !text_to_number(text_of(wait), WAIT_MAX, &seconds))
		return misuse(cli, "--wait takes a number of seconds, not ", text_of(wait));
	cli->wait = wait != NULL && *wait == '\0' ? CLI_FOREVER : (int)seconds;
	if (serial == NULL)
		return DONE;
	if (serial_len == 0)
		return misuse(
		    cli, "these cards have no serial; choose one with --reader", text_of(""));
	cli->serial.len = serial_len;
	if (!text_to_exact_bytes(text_of(serial), cli->serial.value, serial_len))
		return cli_fail(cli, USAGE, "bad-serial", NULL,
		    "a serial has %zu digits, unlike \"%s\"", 2 * serial_len, serial);
	return DONE;
}

/* How many words of the line the command's name takes up, or 0 if it is another command. */
static size_t
name_length(const struct cli_command *command, const struct line *line)
{
	struct cursor name = text_of(command->name);
	size_t used = 0;

	for (; name.left > 0; used++)
		if (used == line->word_count || !text_is(text_split(&name, " "), line->words[used]))
			return 0;
	return used;
}

static enum outcome
run(struct cli *cli, struct line *line)
{
	struct writer operand = writer_over(line->operand, sizeof(line->operand));
	const struct cli_command *command = NULL;
	size_t used = 0;

	for (const struct cli_command *each = cli->program->commands; each->name != NULL; each++) {
		if (name_length(each, line) > used) {
			command = each;
			used = name_length(each, line);
		}
	}
	if (command == NULL && line->word_count == 0)
		return misuse(cli, "no command given", text_of(""));
	if (command == NULL)
		return misuse(cli, "no such command: ", text_of(line->words[0]));
	for (size_t i = used; i < line->word_count; i++)
		writer_printf(&operand, "%s%s", i > used ? " " : "", line->words[i]);
	cli->operand = used < line->word_count ? line->operand : NULL;
	/* The extra words are not repeated, since they may be a PIN. */
	if (operand.failed || (cli->operand != NULL && command->operand == OPERAND_NONE))
		return misuse(cli, "unexpected argument after: ", text_of(command->name));
	if (cli->operand == NULL && command->operand == OPERAND_REQUIRED)
		return misuse(cli, "an argument is missing after: ", text_of(command->name));
	for (size_t i = 0; i < CLI_OPTIONS_MAX; i++)
		if (cli->values[i] != NULL && (command->options & OPTION_BIT(i)) == 0)
			return misuse(cli, "this command does not take --",
			    text_of(cli->program->options[i].name));
	return command->run(cli);
}

int
cli_main(const struct cli_program *program, int argc, char *argv[])
{
	struct cli cli = { .program = program, .result = json_pack("{sb}", "ok", true) };
	struct line line = { 0 };
	enum outcome outcome;

	/* Known first, so that a mistake in the rest of the line is reported as JSON too. */
	for (int i = 1; i < argc; i++)
		cli.json = cli.json || strcmp(argv[i], "--json") == 0;
	cli_catch_interrupts();
	outcome = split(&cli, &line, argv + (argc > 0));
	if (outcome == DONE && line.common[HELP] != NULL) {
		cli.json = false;
		cli_say(&cli, "%s", program->help);
	} else if (outcome == DONE && line.common[VERSION_OPTION] != NULL) {
		cli_say(&cli, "%s " PACKAGE_VERSION "\n", program->name);
		cli_set(&cli, "version", json_string(PACKAGE_VERSION));
	} else if (outcome == DONE && (outcome = apply_common(&cli, &line)) == DONE) {
		outcome = run(&cli, &line);
	}
	cli_disconnect(&cli);
	watch_close(&cli.watch);
	if (cli.context != NULL)
		(void)sc_release_context(cli.context);
	return (int)cli_finish(&cli, outcome);
}
