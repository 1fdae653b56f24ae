/* Where PINs come from, and the pin commands. */
#include "common/text.h"
#include "issuer/pin-file.h"
#include "tool/commands.h"
#include "tool/recorded.h"

#include <stdlib.h>
#include <string.h>

enum { COME_BACK_SECONDS = 30 };

struct cursor
pin_cursor(const struct secret *pin)
{
	return pin != NULL ? cursor_over(pin->data, pin->len) : text_of("");
}

static enum outcome
keep(struct cli *cli, struct cursor text, struct secret **pin)
{
	*pin = secret_copy(text.next, text.left);
	return report(cli, *pin != NULL ? T104_OK : T104_ERR_MEMORY);
}

static enum outcome
read_pin_file(struct cli *cli, const char *path, struct secret **pin)
{
	struct failure error;

	return pin_file_read(path, pin, &error) ? DONE : report_failure(cli, &error);
}

static enum outcome
from_file_or_environment(
    struct cli *cli, enum option option, const char *variable, struct secret **pin)
{
	const char *const value = getenv(variable);

	if (cli->values[option] != NULL)
		return read_pin_file(cli, cli->values[option], pin);
	return value != NULL && *value != '\0' ? keep(cli, text_of(value), pin) : DONE;
}

enum outcome
given_pin(struct cli *cli, struct secret **pin)
{
	return from_file_or_environment(cli, OPTION_PIN_FILE, "T104_PIN", pin);
}

/* Nobody should type a PIN that the driver will refuse to send. */
static enum outcome
check_before_asking(struct cli *cli)
{
	return report(cli, t104_check_login(cli->card));
}

static enum outcome
ask_for_pin(struct cli *cli, const char *prompt, const char *hint, struct secret **pin)
{
	*pin = cli_prompt(prompt, true);
	if (*pin != NULL)
		return DONE;
	return cli_fail(
	    cli, cli_interrupted() ? REFUSED : USAGE, "no-pin", hint, "no PIN was given");
}

/* A card may switch off or be lifted while a person types. No PIN has been sent to it yet. */
static enum outcome
find_card_again(struct cli *cli)
{
	const enum t104_error error = cli_on_terminal() ? t104_check_login(cli->card) : T104_OK;

	if (error != T104_ERR_TRANSMIT && error != T104_ERR_REMOVED)
		return report(cli, error);
	cli_note("Contact was lost. Switch the same card on, and lay it on the reader.");
	cli->serial = cli->card->serialnr;
	cli_look_again(cli);
	if (!cli->wait_given)
		cli->wait = COME_BACK_SECONDS;
	return connect_card(cli);
}

static enum outcome
need_card(struct cli *cli)
{
	return cli->card != NULL ? DONE : connect_card(cli);
}

/* Here and below, files are read before the card is looked for, to refuse a bad one at once. */
static enum outcome
connect_with_pin(struct cli *cli, struct secret **pin)
{
	enum outcome outcome;

	outcome = given_pin(cli, pin);
	if (outcome != DONE)
		return outcome;
	outcome = need_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = offer_pairing(cli, OFFER_IF_UNKNOWN);
	if (outcome != DONE || *pin != NULL)
		return outcome;
	outcome = check_before_asking(cli);
	if (outcome != DONE)
		return outcome;
	outcome = ask_for_pin(
	    cli, "Admin PIN: ", "Type it, or use T104_PIN, --pin-file or --record.", pin);
	return outcome != DONE ? outcome : find_card_again(cli);
}

static enum outcome
connect_with_record(struct recorded *card, enum record_access access)
{
	struct cli *const cli = card->cli;
	const char *const path = cli->values[OPTION_RECORD];
	struct failure error;
	enum outcome outcome;

	if (cli->values[OPTION_PIN_FILE] != NULL)
		return cli_fail(cli, USAGE, "usage", NULL, "give either --pin-file or --record");
	if (!record_open(card->record, path, access, &error))
		return report_failure(cli, &error);
	outcome = need_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = recorded_find(card);
	if (outcome != DONE)
		return outcome;
	outcome = offer_pairing(cli, OFFER_IF_UNKNOWN);
	if (outcome != DONE)
		return outcome;
	if (!known_exists(&card->known))
		return cli_fail(cli, REFUSED, "not-in-record", NULL, "card %s is not in %s",
		    serial_of(cli), path);
	if (card->known.state == STATE_PENDING)
		return cli_fail(cli, REFUSED, "not-issued", "Run provision again to finish it.",
		    "%s: card %s may not have been given its PIN yet", path, serial_of(cli));
	return DONE;
}

static void
warn_of_factory_pin(struct cli *cli, const struct secret *pin)
{
	if (secret_equals(pin, T104_FACTORY_PIN, strlen(T104_FACTORY_PIN)))
		cli_warn(cli, "the factory PIN is still set; change it with: t104-tool pin change");
}

static enum outcome
log_in_by_record(struct cli *cli)
{
	struct record record = { 0 };
	struct recorded card = { .cli = cli, .record = &record };
	enum outcome outcome = connect_with_record(&card, RECORD_READ);

	if (outcome == DONE)
		outcome = recorded_log_in(&card);
	if (outcome == DONE)
		warn_of_factory_pin(cli, card.known.pins[PIN_CURRENT].pin);
	known_clear(&card.known);
	record_close(&record);
	return outcome;
}

enum outcome
log_in(struct cli *cli)
{
	struct secret *pin = NULL;
	enum outcome outcome;

	if (cli->values[OPTION_RECORD] != NULL)
		return log_in_by_record(cli);
	outcome = connect_with_pin(cli, &pin);
	if (outcome == DONE)
		outcome = report(cli, t104_login(cli->card, pin_cursor(pin)));
	if (outcome == DONE)
		warn_of_factory_pin(cli, pin);
	secret_free(&pin);
	return outcome;
}

static enum outcome
run_pin_status(struct cli *cli)
{
	enum outcome outcome;
	uint8_t tries = 0;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_read_tries(cli->card, &tries));
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "tries_left", json_integer(tries));
	cli_set(cli, "locked", json_boolean(tries == 0));
	cli_say(cli, "%d of %d tries left%s\n", tries, T104_TRIES_MAX,
	    tries == 0 ? ": the PIN is locked for ever" : "");
	return DONE;
}

static enum outcome
run_pin_verify(struct cli *cli)
{
	const enum outcome outcome = log_in(cli);

	if (outcome == DONE)
		cli_say(cli, "The PIN is correct.\n");
	return outcome;
}

static enum outcome
ask_for_new_pin(struct cli *cli, struct secret **pin)
{
	static const char hint[] = "Type the new one, or use T104_NEW_PIN or --new-pin-file.";
	struct secret *again = NULL;
	enum outcome outcome;

	outcome = check_before_asking(cli);
	if (outcome != DONE)
		return outcome;
	outcome = ask_for_pin(cli, "New PIN: ", hint, pin);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_check_new_pin(pin_cursor(*pin)));
	if (outcome != DONE)
		return outcome;
	if (!cli_on_terminal())
		return DONE;
	outcome = ask_for_pin(cli, "New PIN again: ", hint, &again);
	if (outcome != DONE)
		return outcome;
	if (!secret_equals(*pin, pin_cursor(again).next, pin_cursor(again).left))
		outcome =
		    cli_fail(cli, REFUSED, "pin-mismatch", NULL, "the two new PINs do not match");
	secret_free(&again);
	return outcome != DONE ? outcome : find_card_again(cli);
}

static enum outcome
need_new_pin(struct cli *cli, struct secret **pin)
{
	if (*pin == NULL)
		return ask_for_new_pin(cli, pin);
	return report(cli, t104_check_new_pin(pin_cursor(*pin)));
}

static enum outcome
change_given_pin(struct cli *cli, struct secret **new_pin)
{
	struct secret *old_pin = NULL;
	enum outcome outcome = connect_with_pin(cli, &old_pin);

	if (outcome == DONE)
		outcome = need_new_pin(cli, new_pin);
	if (outcome == DONE)
		outcome = report(
		    cli, t104_change_pin(cli->card, pin_cursor(old_pin), pin_cursor(*new_pin)));
	secret_free(&old_pin);
	return outcome;
}

/* Rule 11: both PINs are on disk before the card is changed, until it is known which it has. */
static enum outcome
save_and_change(struct recorded *card, struct cursor new_pin)
{
	struct cli *const cli = card->cli;
	enum t104_error error;
	enum outcome outcome;

	if (!known_begin_change(&card->known, recorded_pin(card, PIN_CURRENT), new_pin))
		return report(cli, T104_ERR_MEMORY);
	outcome = recorded_save(card);
	if (outcome != DONE)
		return outcome;
	error = t104_change_pin(cli->card, recorded_pin(card, PIN_OLD), new_pin);
	if (error == T104_ERR_PIN_CHANGE_UNKNOWN)
		return cli_fail(cli, UNKNOWN, t104_error_name(error),
		    "Both PINs are saved. Tap the card and run \"t104-tool pin verify\" with the same "
		    "--record, which finds out.",
		    "%s", t104_strerror(error));
	known_confirm_pin(&card->known, error == T104_OK ? PIN_CURRENT : PIN_OLD);
	recorded_save_or_warn(card);
	return report(cli, error);
}

static enum outcome
change_recorded_pin(struct cli *cli, struct secret **new_pin)
{
	struct record record = { 0 };
	struct recorded card = { .cli = cli, .record = &record };
	enum outcome outcome = connect_with_record(&card, RECORD_UPDATE);

	if (outcome == DONE)
		outcome = need_new_pin(cli, new_pin);
	/* The card may have been found again since the prompt. */
	if (outcome == DONE && known_has_key(&card.known))
		t104_vouch_for_key(cli->card, card.known.key);
	if (outcome == DONE)
		outcome = recorded_log_in(&card);
	if (outcome == DONE)
		outcome = save_and_change(&card, pin_cursor(*new_pin));
	known_clear(&card.known);
	record_close(&record);
	return outcome;
}

static enum outcome
run_pin_change(struct cli *cli)
{
	struct secret *new_pin = NULL;
	enum outcome outcome;

	outcome = from_file_or_environment(cli, OPTION_NEW_PIN_FILE, "T104_NEW_PIN", &new_pin);
	if (outcome != DONE)
		return outcome;
	if (cli->values[OPTION_RECORD] != NULL)
		outcome = change_recorded_pin(cli, &new_pin);
	else
		outcome = change_given_pin(cli, &new_pin);
	if (outcome == DONE) {
		cli_say(cli, "The PIN is changed.\n");
		warn_of_factory_pin(cli, new_pin);
	}
	secret_free(&new_pin);
	return outcome;
}

const struct cli_command pin_commands[] = {
	{
	    .name = "pin",
	    .summary = "Check or change the admin PIN.",
	    .details = "Five wrong PINs in a row lock the card for ever.",
	    .examples = "pin\n"
			"pin change",
	},
	{
	    .name = "pin status",
	    .run = run_pin_status,
	    .summary = "Show how many PIN tries are left.",
	    .details = "It spends no try.",
	    .examples = "pin status",
	    .is_default = true,
	},
	{
	    .name = "pin verify",
	    .run = run_pin_verify,
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Check the PIN.",
	    .details =
		"A wrong PIN spends one of the five tries, and the right one restores them all.",
	    .examples = "pin verify\n"
			"pin verify --pin-file pin.txt",
	},
	{
	    .name = "pin change",
	    .run = run_pin_change,
	    .options = CLI_OPTIONS(PIN_OPTIONS, OPTION_NEW_PIN_FILE),
	    .summary = "Change the PIN.",
	    .details = "The new PIN has 6 to 64 digits. With --record, it is saved in the record.",
	    .examples = "pin change\n"
			"pin change --record box.csv",
	},
	{ 0 },
};
