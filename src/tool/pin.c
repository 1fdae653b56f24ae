/* Where PINs come from, and the pin commands. */
#include "common/text.h"
#include "store/pin-file.h"
#include "store/record.h"
#include "tool/tool.h"

#include <stdlib.h>
#include <string.h>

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
	struct store_error error;

	return pin_file_read(path, pin, &error) ? DONE : report_store(cli, &error);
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

static enum outcome
open_record(struct cli *cli, struct record *record, enum record_access access)
{
	struct store_error error;

	if (cli->values[OPTION_PIN_FILE] != NULL)
		return cli_fail(cli, USAGE, "usage", NULL, "give either --pin-file or --record");
	if (!record_open(record, cli->values[OPTION_RECORD], access, &error))
		return report_store(cli, &error);
	return DONE;
}

static enum outcome
recorded_pin(struct cli *cli, struct record *record, struct secret **pin)
{
	struct record_entry entry;
	struct store_error error;

	if (!record_find(record, t104_identity(cli->card), &entry, &error))
		return report_store(cli, &error);
	if (entry.pin == NULL)
		return cli_fail(cli, REFUSED, "not-in-record", NULL, "card %s is not in %s",
		    serial_of(cli), record->path);
	*pin = entry.pin;
	if (entry.state == STATE_PENDING)
		return cli_fail(cli, REFUSED, "not-issued", "Run provision again to finish it.",
		    "%s, row %zu: this card may not have been given its PIN yet", record->path,
		    entry.row);
	return DONE;
}

/* Files are read before the card is looked for, so that a bad one is refused at once. */
static enum outcome
connect_with_pin(
    struct cli *cli, struct record *record, enum record_access access, struct secret **pin)
{
	const char *const path = cli->values[OPTION_RECORD];
	enum outcome outcome;

	outcome = path != NULL ? open_record(cli, record, access) : given_pin(cli, pin);
	if (outcome != DONE)
		return outcome;
	if (cli->card == NULL) {
		outcome = connect_card(cli);
		if (outcome != DONE)
			return outcome;
	}
	outcome = offer_pairing(cli, OFFER_IF_UNKNOWN);
	if (outcome != DONE)
		return outcome;
	if (*pin != NULL)
		return DONE;
	if (path != NULL)
		return recorded_pin(cli, record, pin);
	outcome = check_before_asking(cli);
	if (outcome != DONE)
		return outcome;
	return ask_for_pin(
	    cli, "Admin PIN: ", "Type it, or use T104_PIN, --pin-file or --record.", pin);
}

static void
warn_of_factory_pin(struct cli *cli, const struct secret *pin)
{
	if (secret_equals(pin, T104_FACTORY_PIN, strlen(T104_FACTORY_PIN)))
		cli_warn(cli, "the factory PIN is still set; change it with: t104-tool pin change");
}

enum outcome
log_in(struct cli *cli)
{
	struct record record = { 0 };
	struct secret *pin = NULL;
	enum outcome outcome = connect_with_pin(cli, &record, RECORD_READ, &pin);

	if (outcome == DONE)
		outcome = report(cli, t104_login(cli->card, pin_cursor(pin)));
	if (outcome == DONE)
		warn_of_factory_pin(cli, pin);
	secret_free(&pin);
	record_close(&record);
	return outcome;
}

enum outcome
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

enum outcome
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
	return outcome;
}

/* A record that still held the old PIN would cost a try at every later use. */
static enum outcome
update_record(struct cli *cli, struct record *record, const struct secret *pin)
{
	struct store_error error;

	if (record_store(record, t104_identity(cli->card), pin, NULL, &error))
		return DONE;
	cli_warn(cli, "the card has the new PIN, but %s still has the old one", record->path);
	return report_store(cli, &error);
}

enum outcome
run_pin_change(struct cli *cli)
{
	struct record record = { 0 };
	struct secret *old_pin = NULL;
	struct secret *new_pin = NULL;
	enum outcome outcome;

	outcome = from_file_or_environment(cli, OPTION_NEW_PIN_FILE, "T104_NEW_PIN", &new_pin);
	if (outcome != DONE)
		goto out;
	outcome = connect_with_pin(cli, &record, RECORD_UPDATE, &old_pin);
	if (outcome != DONE)
		goto out;
	if (new_pin == NULL) {
		outcome = ask_for_new_pin(cli, &new_pin);
		if (outcome != DONE)
			goto out;
	}
	outcome = report(cli, t104_change_pin(cli->card, pin_cursor(old_pin), pin_cursor(new_pin)));
	if (outcome != DONE)
		goto out;
	cli_say(cli, "The PIN is changed.\n");
	warn_of_factory_pin(cli, new_pin);
	if (record.path != NULL)
		outcome = update_record(cli, &record, new_pin);
out:
	secret_free(&old_pin);
	secret_free(&new_pin);
	record_close(&record);
	return outcome;
}
