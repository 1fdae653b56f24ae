/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands by which a verifier knows that a card is there, and the file that it keeps. */
#include "common/crypto.h"
#include "common/fields.h"
#include "common/file.h"
#include "common/public-key.h"
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"
#include "tools/t104/verifier.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { LIFE_SECONDS = 300, SECRET_FILE_MAX = 512 };
enum field { VERSION_FIELD, MADE, ANSWER_0, ANSWER_1, CODE, OTHER_CODE, FIELDS };

static enum outcome
fail(struct cli *cli, const char *why)
{
	return cli_fail(
	    cli, REFUSED, "challenge-failed", "Start again with a new challenge.", "%s", why);
}

/* The fields point into the file's contents. */
static enum outcome
read_secret(struct cli *cli, struct secret **file, struct cursor fields[FIELDS])
{
	static const char *const names[FIELDS] = { "t104-challenge", "made", "answer-0", "answer-1",
		"code", "other-code" };
	const char *const path = cli->values[OPTION_SECRET];
	const int cause = file_read_text(path, FIELDS_FILE_MAX, file);
	char reason[128];
	struct writer why = writer_over(reason, sizeof(reason));

	if (cause == ENOENT)
		return fail(cli, "there is no such secret, or it has served its one attempt");
	if (cause != 0 && cause != EFBIG)
		return cli_fail_file(cli, path, cause);
	if (cause != 0 || !fields_parse(secret_cursor(*file), names, fields, FIELDS, &why) ||
	    !text_is(fields[VERSION_FIELD], "1"))
		return cli_fail(cli, REFUSED, "file", NULL,
		    "%s is no challenge's secret, and was left alone", path);
	return DONE;
}

/* An earlier secret may be replaced, and so may an empty file, as from mktemp. */
static enum outcome
check_replaceable(struct cli *cli)
{
	struct cursor fields[FIELDS];
	struct secret *file = NULL;
	struct stat status;
	enum outcome outcome = DONE;

	if (stat(cli->values[OPTION_SECRET], &status) == 0 &&
	    (status.st_size > 0 || !S_ISREG(status.st_mode)))
		outcome = S_ISREG(status.st_mode) ?
		    read_secret(cli, &file, fields) :
		    cli_fail_file(cli, cli->values[OPTION_SECRET], EEXIST);
	secret_free(&file);
	return outcome;
}

static enum outcome
save_secret(struct cli *cli, const struct challenge_secret *secret)
{
	const char *const path = cli->values[OPTION_SECRET];
	struct secret *text = secret_new(SECRET_FILE_MAX);
	struct writer out;
	int cause;

	if (text == NULL)
		return report(cli, T104_ERR_MEMORY);
	out = writer_over(text->data, text->len);
	writer_printf(&out, "t104-challenge=1\nmade=%" PRId64, (int64_t)time(NULL));
	for (int role = 0; role < CHALLENGE_ROLES; role++) {
		writer_printf(&out, "\nanswer-%d=", role);
		writer_hex(&out, secret->answers[role], CHALLENGE_ANSWER_LEN);
	}
	writer_printf(&out, "\ncode=%" PRIu32 "\nother-code=%" PRIu32 "\n", secret->codes.plain,
	    secret->codes.manager);
	cause = file_save(path, out.data, out.len, S_IRUSR | S_IWUSR, DRAFT_REPLACE);
	secret_free(&text);
	if (cause == 0 && file_is_exposed(path))
		cli_warn(cli, FILE_EXPOSED, path);
	return cause == 0 ? DONE : cli_fail_file(cli, path, cause);
}

static void
show_hex(struct cli *cli, const char *key, const void *data, size_t len)
{
	cli_set(cli, key, cli_json_hex(data, len));
	cli_say(cli, "%s\n", cli_text_of(cli->result, key));
}

static enum outcome
run_new(struct cli *cli)
{
	const char *const path = cli->values[OPTION_KEY];
	uint8_t key[T104_KEY_LEN];
	const int cause = public_key_read(path, key);
	struct challenge_secret secret;
	struct challenge challenge;
	enum outcome outcome;

	if (cause != 0 && cause != EBADMSG && cause != EFBIG)
		return cli_fail_file(cli, path, cause);
	if (cause != 0 || !k1_is_point(key))
		return cli_fail(cli, REFUSED, "file", "Make one with: t104-tool pubkey",
		    "%s holds no card's public key in PEM", path);
	if ((outcome = check_replaceable(cli)) != DONE)
		return outcome;
	if ((outcome = report(cli, challenge_make(key, &challenge, &secret))) == DONE)
		outcome = save_secret(cli, &secret);
	crypto_wipe(&secret, sizeof(secret));
	if (outcome == DONE)
		show_hex(cli, "challenge", &challenge, sizeof(challenge));
	return outcome;
}

static enum outcome
run_answer(struct cli *cli)
{
	uint8_t answer[CHALLENGE_ANSWER_LEN];
	struct challenge challenge;
	enum outcome outcome;

	if ((outcome = report(cli, challenge_parse(text_of(cli->operand), &challenge))) != DONE)
		return outcome;
	if ((outcome = connect_card(cli)) != DONE)
		return outcome;
	if ((outcome = report(cli, t104_answer_challenge(cli->card, &challenge, answer))) == DONE)
		show_hex(cli, "answer", answer, sizeof(answer));
	return outcome;
}

static bool
is_answer(struct cursor given, struct cursor expected)
{
	uint8_t bytes[2][CHALLENGE_ANSWER_LEN];

	return text_to_exact_bytes(given, bytes[0], CHALLENGE_ANSWER_LEN) &&
	    text_to_exact_bytes(expected, bytes[1], CHALLENGE_ANSWER_LEN) &&
	    crypto_equal(bytes[0], bytes[1], CHALLENGE_ANSWER_LEN);
}

static bool
is_code(struct cursor given, struct cursor expected)
{
	uint32_t codes[2];

	return t104_parse_code(given, &codes[0]) == T104_OK &&
	    t104_parse_code(expected, &codes[1]) == T104_OK && codes[0] == codes[1];
}

static enum outcome
judge(struct cli *cli, const struct cursor fields[FIELDS])
{
	const struct cursor answer = text_of(cli->operand);
	const char *const code = cli->values[OPTION_CODE];
	const uint64_t now = (uint64_t)time(NULL);
	uint64_t made;

	if (!text_to_number(fields[MADE], now, &made) || now - made > LIFE_SECONDS)
		return fail(
		    cli, "the challenge is more than five minutes old, or the clock was set back");
	if (!is_answer(answer, fields[ANSWER_0]) && !is_answer(answer, fields[ANSWER_1]))
		return fail(cli, "that is not the card's answer to this challenge");
	if (code != NULL && !is_code(text_of(code), fields[CODE]) &&
	    !is_code(text_of(code), fields[OTHER_CODE]))
		return fail(cli, "that is not the code on the card's screen");
	cli_say(cli, "The card answered the challenge.\n");
	return DONE;
}

static enum outcome
run_check(struct cli *cli)
{
	struct cursor fields[FIELDS] = { 0 };
	struct secret *file = NULL;
	char path[PATH_MAX];
	enum outcome outcome = read_secret(cli, &file, fields);

	/* Of two attempts at once, only one can remove the file. */
	if (outcome == DONE &&
	    (realpath(cli->values[OPTION_SECRET], path) == NULL || unlink(path) != 0))
		outcome = cli_fail_file(cli, cli->values[OPTION_SECRET], errno);
	if (outcome == DONE)
		outcome = judge(cli, fields);
	secret_free(&file);
	return outcome;
}

const struct cli_command challenge_commands[] = {
	{
	    .name = "challenge",
	    .summary = "Prove to another computer that the card is here.",
	    .details =
		"This is experimental. The verifier runs new and check, and the computer with the reader runs answer.",
	    .examples = "challenge new --key card.pem --secret visit.secret",
	},
	{
	    .name = "challenge new",
	    .run = run_new,
	    .required = CLI_OPTIONS(OPTION_KEY, OPTION_SECRET),
	    .summary = "Print a challenge for the card with this public key.",
	    .details = "It needs no card. Keep the secret from whoever carries the challenge.",
	    .examples = "challenge new --key card.pem --secret visit.secret",
	},
	{
	    .name = "challenge answer",
	    .run = run_answer,
	    .operand = "HEX",
	    .summary = "Print the card's answer to a challenge.",
	    .details = "It needs no PIN. The challenge's code stays on the card's screen.",
	    .examples = "challenge answer \"$challenge\"",
	    .spaced = true,
	},
	{
	    .name = "challenge check",
	    .run = run_check,
	    .operand = "ANSWER",
	    .required = CLI_OPTIONS(OPTION_SECRET),
	    .options = CLI_OPTIONS(OPTION_CODE),
	    .summary = "Check the card's answer.",
	    .details =
		"It needs no card. A secret serves one attempt within five minutes, and is removed.",
	    .examples = "challenge check \"$answer\" --secret visit.secret --code 123456",
	    .spaced = true,
	    .judges = true,
	},
	{ 0 },
};
