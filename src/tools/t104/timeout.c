/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

static uint64_t
seconds_per(struct cursor unit)
{
	if (text_is(unit, "s") || text_is(unit, "sec"))
		return 1;
	if (text_is(unit, "m") || text_is(unit, "min"))
		return 60;
	return text_is(unit, "h") ? 3600 : 0;
}

enum outcome
parse_timeout(struct cli *cli, const char *text, uint16_t *timeout)
{
	struct cursor unit = text_trim(text_of(text));
	error_code error = t104_parse_timeout(unit, timeout);
	uint64_t number = 0;
	size_t digits = 0;

	while (digits < unit.left && text_is_digits(cursor_over(unit.next + digits, 1)))
		digits++;
	if (error != T104_OK && text_to_number(cursor_take(&unit, digits), UINT16_MAX, &number)) {
		number *= seconds_per(text_trim(unit));
		error = t104_check_timeout(number);
		*timeout = (uint16_t)number;
	}
	if (error == T104_OK && *timeout == T104_TIMEOUT_NEVER)
		cli_warn(cli,
		    "a card that never switches off drains its battery, which cannot be recharged");
	return report(cli, error);
}

void
show_timeout(struct cli *cli, const char *label, uint16_t timeout)
{
	cli_set(
	    cli, "timeout", timeout == T104_TIMEOUT_NEVER ? json_null() : json_integer(timeout));
	if (timeout == T104_TIMEOUT_NEVER)
		cli_say(cli, "%snever\n", label);
	else
		cli_say(cli, "%s%d seconds\n", label, timeout);
}

static enum outcome
run_timeout(struct cli *cli)
{
	uint16_t timeout = 0;
	enum outcome outcome;

	if (cli->operand == NULL) {
		if ((outcome = connect_card(cli)) == DONE)
			outcome = report(cli, t104_read_timeout(cli->card, &timeout));
	} else if ((outcome = parse_timeout(cli, cli->operand, &timeout)) == DONE &&
	    (outcome = log_in(cli)) == DONE) {
		outcome = report(cli, t104_set_timeout(cli->card, timeout));
	}
	if (outcome == DONE)
		show_timeout(cli, "Timeout: ", timeout);
	return outcome;
}

const struct cli_command timeout_commands[] = {
	{
	    .name = "timeout",
	    .run = run_timeout,
	    .operand = "[TIME]",
	    .choices = "5m 10m 1h never",
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Show or set how long an idle card stays on.",
	    .details =
		"TIME is 10 to 65534 seconds, written as 600, 10m or 1h, or it is \"never\". "
		"Setting it needs the PIN. A card that never switches off drains its battery, "
		"which cannot be recharged.",
	    .examples = "timeout\n"
			"timeout 10m",
	    .spaced = true,
	},
	{ 0 },
};
