/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The exit status of each error, and how it is shown. */
#include "tools/t104/tool.h"

/* An error that is not here ends in REFUSED. */
static const enum outcome outcomes[MONEY_ERROR_COUNT] = {
	[T104_ERR_REMOVED] = NO_CARD,
	[T104_ERR_TRANSMIT] = NO_CARD,
	[T104_ERR_PIN_CHANGE_UNKNOWN] = UNKNOWN,
	[T104_ERR_CHALLENGE] = USAGE,
	[T104_ERR_SERIAL] = USAGE,
	[T104_ERR_TIMEOUT] = USAGE,
	[T104_ERR_AID] = USAGE,
	[T104_ERR_AMOUNT] = USAGE,
	[T104_ERR_PURSE_AMOUNT] = USAGE,
	[T104_ERR_DECIMALS] = USAGE,
	[T104_ERR_OUTCOME_UNKNOWN] = UNKNOWN,
	[T104_ERR_ID] = USAGE,
	[T104_ERR_DESK] = USAGE,
	[T104_ERR_TILL] = USAGE,
	[T104_ERR_DIGITS] = USAGE,
	[T104_ERR_OPENING_LOAD] = USAGE,
	[T104_ERR_LOCK_UNKNOWN] = UNKNOWN,
};

static bool
concerns_tries(error_code code)
{
	return code < T104_ERROR_COUNT && t104_error_concerns_tries((enum t104_error)code);
}

enum outcome
report_failure(struct cli *cli, const struct failure *error)
{
	const error_code code = error->code;
	const enum outcome outcome = outcomes[code] != DONE ? outcomes[code] : REFUSED;
	char buffer[32] = "";
	struct writer detail = writer_over(buffer, sizeof(buffer));
	uint8_t tries = 0;

	if (code == T104_ERR_STOPPED)
		return (enum outcome)error->status;
	if (concerns_tries(code) && t104_known_tries(cli->card, &tries)) {
		cli_set(cli, "tries_left", json_integer(tries));
		if (tries > 0 && code != T104_ERR_LAST_TRY)
			writer_printf(&detail, "; %d %s left", tries, tries == 1 ? "try" : "tries");
	}
	return cli_fail(cli, outcome, money_error_name(code), failure_hint(error), "%s%s",
	    error->message, buffer);
}

enum outcome
report(struct cli *cli, error_code error)
{
	struct failure failure;

	return check_result(error, &failure) ? DONE : report_failure(cli, &failure);
}

bool
stop_with(struct cli *cli, enum outcome outcome, struct failure *error)
{
	error->status = (int)outcome;
	if (outcome != DONE)
		return failure_set(error, T104_ERR_STOPPED, "%s",
		    cli_text_of(json_object_get(cli->result, "error"), "message"));
	return true;
}

const char *
serial_of(const struct cli *cli)
{
	return t104_identity(cli->card)->serial;
}

enum outcome
connect_card(struct cli *cli)
{
	const enum outcome outcome =
	    cli->values[OPTION_NEW_TAP] != NULL ? cli_connect_new(cli) : cli_connect(cli);

	if (outcome != DONE)
		return outcome;
	cli_set(cli, "serial", json_string(serial_of(cli)));
	if (cli->values[OPTION_LAST_TRY] != NULL)
		t104_allow_last_try(cli->card);
	return DONE;
}
