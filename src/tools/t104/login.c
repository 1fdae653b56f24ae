/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Answering the issuer's questions: the card, its pairing, and PINs from files or from a person. */
#include "tools/t104/login.h"

#include "common/text.h"

#include <stdlib.h>
#include <string.h>

enum { COME_BACK_SECONDS = 30 };

enum outcome
given_pin(struct cli *cli, enum issuer_pin which, struct secret **pin)
{
	const bool is_new = which == ISSUER_NEW_PIN;
	const char *const path = cli->values[is_new ? OPTION_NEW_PIN_FILE : OPTION_PIN_FILE];
	const char *const value = getenv(is_new ? "T104_NEW_PIN" : "T104_PIN");
	struct failure error;

	if (path != NULL)
		return issuer_read_pin_file(path, pin, &error) ? DONE : report_failure(cli, &error);
	if (value == NULL || *value == '\0')
		return DONE;
	*pin = secret_copy(value, text_of(value).left);
	return report(cli, *pin != NULL ? T104_OK : T104_ERR_MEMORY);
}

/* A PIN of digits that was pasted with a blank would cost a try. */
static void
trim_digits(struct secret *pin)
{
	const struct cursor digits = text_trim(secret_cursor(pin));

	if (text_is_digits(digits)) {
		memmove(pin->data, digits.next, digits.left);
		pin->len = digits.left;
	}
}

static enum outcome
prompt_for_pin(struct cli *cli, enum issuer_pin which, const char *prompt, struct secret **pin)
{
	*pin = cli_prompt(prompt, true);
	if (*pin != NULL) {
		trim_digits(*pin);
		return DONE;
	}
	return cli_fail(cli, cli_interrupted() ? REFUSED : USAGE, "no-pin",
	    which == ISSUER_NEW_PIN ? "Type the new one, or use T104_NEW_PIN or --new-pin-file." :
				      "Type it, or use T104_PIN, --pin-file or --record.",
	    "no PIN was given");
}

static enum outcome
prompt_for_new_pin(struct cli *cli, struct secret **pin)
{
	struct secret *again = NULL;
	enum outcome outcome = prompt_for_pin(cli, ISSUER_NEW_PIN, "New PIN: ", pin);

	if (outcome == DONE)
		outcome = report(cli, t104_check_new_pin(secret_cursor(*pin)));
	if (outcome != DONE || !cli_on_terminal())
		return outcome;
	outcome = prompt_for_pin(cli, ISSUER_NEW_PIN, "New PIN again: ", &again);
	if (outcome == DONE && !secret_equals(*pin, again->data, again->len))
		outcome =
		    cli_fail(cli, REFUSED, "pin-mismatch", NULL, "the two new PINs do not match");
	secret_free(&again);
	return outcome;
}

/* A card may switch off or be lifted while a person types. No PIN has been sent to it yet. */
static enum outcome
find_card_again(struct cli *cli)
{
	const error_code error = cli_on_terminal() ? t104_check_login(cli->card) : T104_OK;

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
ask_for_pin(struct cli *cli, enum issuer_pin which, struct secret **pin)
{
	/* Nobody should type a PIN that the driver will refuse to send. */
	enum outcome outcome = report(cli, t104_check_login(cli->card));

	if (outcome != DONE)
		return outcome;
	outcome = which == ISSUER_NEW_PIN ? prompt_for_new_pin(cli, pin) :
					    prompt_for_pin(cli, which, "Admin PIN: ", pin);
	return outcome != DONE ? outcome : find_card_again(cli);
}

static struct secret *
give_pin(enum issuer_pin which, void *context, struct failure *error)
{
	struct login *const login = context;
	struct secret *pin = login->given[which];

	login->given[which] = NULL;
	if (pin == NULL && !stop_with(login->cli, ask_for_pin(login->cli, which, &pin), error))
		secret_free(&pin);
	return pin;
}

static struct wallet *
find_card(void *context, struct failure *error)
{
	struct cli *const cli = ((struct login *)context)->cli;

	if (cli->card == NULL && !stop_with(cli, connect_card(cli), error))
		return NULL;
	return wallet_of(cli);
}

static bool
pair(void *context, struct failure *error)
{
	struct cli *const cli = ((struct login *)context)->cli;

	return stop_with(cli, offer_pairing(cli), error);
}

static void
warn(const char *text, void *context)
{
	cli_warn(((struct login *)context)->cli, "%s", text);
}

struct issuer_caller
login_caller(struct login *login)
{
	return (struct issuer_caller){ find_card, pair, give_pin, warn, login };
}

/* Files are read before the card is looked for, so that a bad one is refused at once. */
static enum outcome
use_pins(struct cli *cli, bool change)
{
	const char *record = cli->values[OPTION_RECORD];
	struct login login = { cli };
	const struct issuer_caller caller = login_caller(&login);
	enum outcome outcome = DONE;
	struct failure error;

	if (record != NULL && cli->values[OPTION_PIN_FILE] != NULL)
		return cli_fail(cli, USAGE, "usage", NULL, "give either --pin-file or --record");
	if (cli->values[OPTION_PIN_FILE] == NULL)
		outcome = find_record(cli, &record);
	if (outcome == DONE && change)
		outcome = given_pin(cli, ISSUER_NEW_PIN, &login.given[ISSUER_NEW_PIN]);
	if (outcome == DONE && record == NULL)
		outcome = given_pin(cli, ISSUER_PRESENT_PIN, &login.given[ISSUER_PRESENT_PIN]);
	if (outcome == DONE &&
	    !(change ? issuer_change_pin : issuer_log_in)(&caller, record, &error))
		outcome = report_failure(cli, &error);
	for (size_t i = 0; i < COUNT_OF(login.given); i++)
		secret_free(&login.given[i]);
	return outcome;
}

enum outcome
log_in(struct cli *cli)
{
	return use_pins(cli, false);
}

enum outcome
change_pin(struct cli *cli)
{
	return use_pins(cli, true);
}
