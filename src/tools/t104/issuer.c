/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The issuer's commands, which make and change key files and need no card. */
#include "money/issuer/issuer.h"
#include "common/file.h"
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/journal/journal.h"

enum { DEFAULT_TILLS = 32 };

static enum outcome
read_bound(struct cli *cli, enum option option, uint32_t *bound)
{
	uint64_t amount = T104_PURSE_AMOUNT_MAX;
	error_code error = T104_OK;

	if (cli->values[option] != NULL)
		error = t104_parse_amount(T104_PURSE, text_of(cli->values[option]), &amount);
	*bound = (uint32_t)amount;
	return report(cli, error);
}

enum outcome
read_terms(struct cli *cli, struct t104_terms *terms)
{
	const char *const given = cli->values[OPTION_TILLS];
	const char *const given_desks = cli->values[OPTION_DESKS];
	uint64_t tills = DEFAULT_TILLS;
	uint64_t desks;
	enum outcome outcome;

	if (given != NULL &&
	    (!text_to_number(text_of(given), T104_TILLS_MAX, &tills) || tills == 0))
		return cli_fail(
		    cli, USAGE, "usage", NULL, "--tills is a number from 1 to %d", T104_TILLS_MAX);
	terms->tills = (uint8_t)tills;
	desks = t104_default_desks(terms->tills);
	if (given_desks != NULL &&
	    !text_to_number(text_of(given_desks), T104_TILLS_MAX - tills, &desks))
		return cli_fail(cli, USAGE, "usage", NULL,
		    "beside %d tills, --desks is a number from 0 to %d", terms->tills,
		    T104_TILLS_MAX - terms->tills);
	terms->desks = (uint8_t)desks;
	outcome = read_bound(cli, OPTION_CEILING, &terms->ceiling);
	return outcome != DONE ? outcome : read_bound(cli, OPTION_LIMIT, &terms->limit);
}

static enum outcome
create(struct cli *cli, const char *path, const struct t104_keys *keys)
{
	struct failure error;

	if (!issuer_create_key_file(path, keys, &error))
		return report_failure(cli, &error);
	if (file_is_exposed(path))
		cli_warn(cli, FILE_EXPOSED, path);
	cli_set(cli, "file", cli_json_text(path));
	cli_set(cli, "issuer", cli_json_hex(keys->issuer, sizeof(keys->issuer)));
	cli_set(cli, "till", json_integer(keys->till));
	return DONE;
}

static enum outcome
run_issuer_init(struct cli *cli)
{
	struct t104_keys keys = { 0 };
	struct t104_terms terms = { 0 };
	enum outcome outcome;

	outcome = read_terms(cli, &terms);
	if (outcome == DONE)
		outcome = report(cli, t104_keys_generate(&terms, &keys));
	if (outcome == DONE)
		outcome = create(cli, cli->operand, &keys);
	t104_keys_clear(&keys);
	if (outcome != DONE)
		return outcome;
	cli_set(cli, "tills", json_integer(terms.tills));
	cli_set(cli, "desks", json_integer(terms.desks));
	put_amount(cli->result, "ceiling", terms.ceiling);
	put_amount(cli->result, "limit", terms.limit);
	cli_say(cli, "The issuer's key is in %s. Keep it secret, and keep a copy.\n", cli->operand);
	cli_say(cli, "Tills: %d. Desks: %d. Ceiling: %s. Limit for one payment: %s.\n", terms.tills,
	    terms.desks, amount_of(T104_PURSE, terms.ceiling).text,
	    amount_of(T104_PURSE, terms.limit).text);
	return DONE;
}

/* What is no number is no till or desk either, and the driver says so. */
static uint64_t
number_in(const char *text)
{
	uint64_t number = 0;

	(void)text_to_number(text_trim(text_of(text)), UINT32_MAX, &number);
	return number;
}

static enum outcome
make_key(struct cli *cli, bool desk)
{
	const char *const path = cli->values[OPTION_OUT];
	const uint64_t number = number_in(cli->operand);
	struct t104_keys made = { 0 };
	enum outcome outcome = find_issuer_keys(cli);

	if (outcome == DONE)
		outcome = report(cli,
		    (desk ? t104_keys_for_desk : t104_keys_for_till)(keys_of(cli), number, &made));
	if (outcome == DONE)
		outcome = create(cli, path, &made);
	t104_keys_clear(&made);
	if (outcome != DONE)
		return outcome;
	if (desk)
		cli_set(cli, "desk", json_integer((json_int_t)number));
	cli_say(cli, "The key for %s %d is in %s.\n", desk ? "desk" : "till", (int)number, path);
	return DONE;
}

static enum outcome
run_issuer_till(struct cli *cli)
{
	return make_key(cli, false);
}

static enum outcome
run_issuer_desk(struct cli *cli)
{
	return make_key(cli, true);
}

static void
put_revoked(struct cli *cli, const struct t104_keys *keys)
{
	cli_set(cli, "revoked", json_array());
	for (uint8_t till = 1; till <= keys->terms.tills; till++)
		if (t104_keys_revoked(keys, till))
			cli_append(cli, "revoked", json_integer(till));
	cli_set(cli, "revoked_desks", json_array());
	for (uint8_t desk = 1; desk <= keys->terms.desks; desk++)
		if (t104_keys_revoked(keys, t104_desk_number(desk)))
			cli_append(cli, "revoked_desks", json_integer(desk));
}

enum outcome
read_theft(struct cli *cli, uint32_t *since)
{
	struct period period;
	const enum outcome outcome = period_from_options(cli, &period);

	*since = 0;
	if (outcome != DONE || cli->values[OPTION_SINCE] == NULL)
		return outcome;
	if (period.since <= 1 || period.since > time(NULL))
		return cli_fail(cli, USAGE, "bad-time", NULL, "--since must lie in the past");
	*since = (uint32_t)period.since - 1;
	return DONE;
}

void
warn_of_earlier_theft(struct cli *cli, const struct t104_keys *issuer, uint8_t till, uint32_t since)
{
	const uint32_t known = t104_keys_revoked_at(issuer, till);

	if (since > known)
		cli_warn(cli, "it stays revoked from %s on, since that time only ever moves back",
		    moment_of((int64_t)known + 1).text);
}

static enum outcome
run_issuer_revoke(struct cli *cli)
{
	const struct named_file *const file = &files_of(cli)->named[FILE_KEYS];
	const char *const desk = cli->values[OPTION_DESK];
	struct failure error;
	struct t104_keys keys;
	enum outcome outcome;
	uint64_t number;
	uint32_t since;
	bool ok;

	if ((desk == NULL) == (cli->operand == NULL))
		return cli_fail(
		    cli, USAGE, "usage", NULL, "give either the number of a till, or --desk N");
	if ((outcome = read_theft(cli, &since)) != DONE)
		return outcome;
	if ((outcome = find_file(cli, FILE_KEYS)) != DONE)
		return outcome;
	if (file->error != T104_OK)
		return report(cli, file->error);
	if (file->path[0] == '\0')
		return cli_fail(cli, USAGE, "usage", NULL,
		    "name the issuer's key file with --keys or T104_KEYS");
	number = number_in(desk != NULL ? desk : cli->operand);
	if ((ok = issuer_revoke(file->path, desk != NULL, number, since, &keys, &error))) {
		put_revoked(cli, &keys);
		warn_of_earlier_theft(cli, &keys,
		    desk != NULL ? t104_desk_number((unsigned int)number) : (uint8_t)number, since);
	}
	t104_keys_clear(&keys);
	if (!ok)
		return report_failure(cli, &error);
	cli_say(cli,
	    "%s %d is revoked. Each card refuses it from its next load on.\n"
	    "A desk passes that on only from a key file made after now, so run \"issuer desk\" for\n"
	    "each desk again, and replace any copy of this file.\n",
	    desk != NULL ? "Desk" : "Till", (int)number);
	return DONE;
}

const struct cli_command issuer_commands[] = {
	{
	    .name = "issuer",
	    .summary = "Make the keys for the purse.",
	    .details =
		"The purse is a wallet that only its issuer can load. The issuer's key makes "
		"a key for each till, which can take money but not create it, and for each desk, which can load and pay out.",
	    .examples = "issuer init issuer.keys\n"
			"issuer till 1 --keys issuer.keys --out till1.keys",
	},
	{
	    .name = "issuer init",
	    .run = run_issuer_init,
	    .operand = "FILE",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_TILLS, OPTION_DESKS, OPTION_CEILING, OPTION_LIMIT),
	    .summary = "Make a new issuer's key.",
	    .details = "The tills, the desks, the ceiling and the limit are sealed into each "
		       "card that you issue. A file that exists is never overwritten.",
	    .examples = "issuer init issuer.keys --ceiling 200 --limit 25",
	},
	{
	    .name = "issuer till",
	    .run = run_issuer_till,
	    .operand = "N",
	    .required = CLI_OPTIONS(OPTION_OUT),
	    .options = CLI_OPTIONS(OPTION_KEYS),
	    .summary = "Write the key for till N.",
	    .details =
		"Give each till a number of its own. A file that exists is never overwritten.",
	    .examples = "issuer till 1 --keys issuer.keys --out till1.keys",
	},
	{
	    .name = "issuer desk",
	    .run = run_issuer_desk,
	    .operand = "N",
	    .required = CLI_OPTIONS(OPTION_OUT),
	    .options = CLI_OPTIONS(OPTION_KEYS),
	    .summary = "Write the key for desk N.",
	    .details =
		"A desk loads cards and pays them out, so that the issuer's key can stay in a "
		"drawer. It issues no card and makes no key.",
	    .examples = "issuer desk 1 --keys issuer.keys --out desk1.keys",
	},
	{
	    .name = "issuer revoke",
	    .run = run_issuer_revoke,
	    .operand = "[N]",
	    .options = CLI_OPTIONS(OPTION_DESK, OPTION_SINCE, OPTION_KEYS),
	    .summary = "Shut out a till or a desk whose key was stolen.",
	    .details =
		"It is noted in the issuer's key file with the time, and each card learns of it at "
		"its next load. With --since, the audit takes its sales for the thief's from that time on. "
		"This cannot be undone.",
	    .examples = "issuer revoke 3 --keys issuer.keys\n"
			"issuer revoke 2 --since 2026-03-01 --keys issuer.keys\n"
			"issuer revoke --desk 1 --keys issuer.keys",
	},
	{ 0 },
};
