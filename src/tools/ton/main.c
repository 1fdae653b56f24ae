/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* ton-tool: takes a TON Wallet card from the factory to its working state. */
#include "common/fields.h"
#include "common/file.h"
#include "tools/ton/applet.h"
#include "tools/ton/pending.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum option { OPTION_SECRETS, OPTION_GENERATE };

struct job {
	struct ton_secrets secrets;
	struct ton_status status;
	char text[FIELDS_FILE_MAX];
};

static enum outcome
read_status(struct cli *cli, void *context)
{
	struct ton_status *const status = context;
	const enum outcome outcome = ton_read_status(cli, status);

	if (outcome == DONE) {
		cli_set(cli, "state", json_string(ton_state_name(status->state)));
		cli_set(cli, "serial",
		    status->serial[0] != '\0' ? json_string(status->serial) : json_null());
	}
	return outcome;
}

static enum outcome
run_status(struct cli *cli)
{
	struct ton_status status = { 0 };
	enum outcome outcome;

	if ((outcome = cli_connect(cli)) != DONE)
		return outcome;
	if ((outcome = cli_transaction(cli, read_status, &status)) != DONE)
		return outcome;
	cli_set(cli, "password_hash",
	    status.has_hashes ? cli_json_hex(status.password_hash, SHA256_LEN) : json_null());
	cli_set(cli, "secret_hash",
	    status.has_hashes ? cli_json_hex(status.secret_hash, SHA256_LEN) : json_null());
	cli_say(cli, "State:          %s\n", ton_state_name(status.state));
	cli_say(cli, "Serial:         %s\n", status.serial[0] != '\0' ? status.serial : "not set");
	if (status.has_hashes)
		cli_say(cli, "Password hash:  %s\nSecret hash:    %s\n",
		    cli_text_of(cli->result, "password_hash"),
		    cli_text_of(cli->result, "secret_hash"));
	return DONE;
}

static enum outcome
load_secrets(struct cli *cli, const char *path, struct job *job)
{
	char reason[128] = "";
	struct writer why = writer_over(reason, sizeof(reason));
	struct secret *text = NULL;
	const int error = file_read_text(path, FIELDS_FILE_MAX, &text);
	enum outcome outcome = DONE;

	if (text == NULL)
		return cli_fail_file(cli, path, error);
	if (!ton_secrets_parse(cursor_over(text->data, text->len), &job->secrets, &why))
		outcome = cli_fail(cli, REFUSED, "secrets-file", NULL, "%s: %s", path, reason);
	secret_free(&text);
	return outcome;
}

static enum outcome
generate_secrets(struct cli *cli, const char *path, struct job *job)
{
	struct writer text = writer_over(job->text, sizeof(job->text));
	int error;

	if (access(path, F_OK) == 0)
		return load_secrets(cli, path, job);
	if (!ton_secrets_generate(&job->secrets))
		return cli_fail_file(cli, path, ENOMEM);
	ton_secrets_format(&text, &job->secrets);
	if ((error = pending_save(path, &job->secrets, "")) == 0)
		error = file_save(path, text.data, text.len, S_IRUSR | S_IWUSR, DRAFT_CREATE);
	if (error == 0 && file_is_exposed(path))
		cli_warn(cli, FILE_EXPOSED, path);
	return error == 0 ? DONE : cli_fail_file(cli, path, error);
}

static bool
has_our_serial(const struct job *job)
{
	return strcmp(job->status.serial, job->secrets.serial) == 0;
}

static enum outcome
check_card(struct cli *cli, const struct job *job, enum ton_state wanted)
{
	const struct ton_status *const status = &job->status;

	if (status->state != wanted)
		return cli_fail(cli, REFUSED, "wrong-state", NULL, "the card's state is %s, not %s",
		    ton_state_name(status->state), ton_state_name((uint8_t)wanted));
	if (!has_our_serial(job))
		return cli_fail(cli, REFUSED, "wrong-secrets", NULL,
		    "the secrets are for card %s, but this is card %s", job->secrets.serial,
		    status->serial);
	if (status->has_hashes &&
	    !crypto_equal(status->password_hash, job->secrets.password_hash, SHA256_LEN))
		return cli_fail(cli, REFUSED, "wrong-secrets", NULL,
		    "the password or the IV does not match the card's hash; no try was spent");
	if (status->has_hashes &&
	    !crypto_equal(status->secret_hash, job->secrets.secret_hash, SHA256_LEN))
		return cli_fail(cli, REFUSED, "wrong-secrets", NULL,
		    "the secret does not match the card's hash; no try was spent");
	return DONE;
}

/* After a step that cannot be undone, the card's state decides, whatever the answer was. */
static enum outcome
confirm_state(struct cli *cli, struct job *job, enum outcome sent, enum ton_state wanted)
{
	if (read_status(cli, &job->status) != DONE)
		return cli_fail(cli, UNKNOWN, "outcome-unknown",
		    "Put the card back and run the same command again.",
		    "contact was lost, so it is not known whether the card changed its state");
	if (job->status.state != wanted && sent != DONE)
		return sent;
	json_decref(cli_take_error(cli));
	return check_card(cli, job, wanted);
}

/*
 * Blank cards look alike, and a serial whose answer was lost may have arrived. So the card is first
 * marked with a random serial, and the file promised to that mark: only one card can ever claim it.
 */
static enum outcome
promise_file(struct cli *cli, const char *path, struct job *job)
{
	char mark[TON_SERIAL_LEN + 1] = "";
	enum outcome outcome;
	int error;

	if (!crypto_random_digits((uint8_t *)mark, TON_SERIAL_LEN))
		return cli_fail_file(cli, path, ENOMEM);
	if ((outcome = ton_write_serial(cli, mark)) != DONE ||
	    (outcome = read_status(cli, &job->status)) != DONE)
		return outcome;
	if (strcmp(job->status.serial, mark) != 0)
		return cli_fail_bad_answer(cli);
	error = pending_save(path, &job->secrets, mark);
	return error == 0 ? DONE : cli_fail_file(cli, path, error);
}

static enum outcome
write_secrets(struct cli *cli, const char *path, struct job *job)
{
	enum outcome outcome = read_status(cli, &job->status);
	enum pending pending;
	bool ours;

	if (outcome != DONE)
		return outcome;
	pending = pending_read(path, &job->secrets, job->status.serial);
	ours = pending == PENDING_ANY_CARD || pending == PENDING_THIS_CARD || has_our_serial(job);
	/* No two cards may share secrets by accident: an old file only resumes its own. */
	if (cli->values[OPTION_GENERATE] != NULL && !ours)
		return cli_fail(cli, REFUSED, "file-exists",
		    "If it is another card's, name a new file. To use it, leave out --generate.",
		    "%s exists, and was not overwritten", path);
	if (job->status.state == TON_AWAITING_ACTIVATION && has_our_serial(job))
		return check_card(cli, job, TON_AWAITING_ACTIVATION);
	if (job->status.state != TON_FACTORY)
		return check_card(cli, job, TON_FACTORY);
	if (pending == PENDING_OTHER_CARD)
		pending_remove(path);
	if (pending == PENDING_ANY_CARD && (outcome = promise_file(cli, path, job)) != DONE)
		return outcome;
	if ((outcome = ton_write_secrets(cli, &job->secrets)) != DONE)
		return outcome;
	if ((outcome = read_status(cli, &job->status)) != DONE)
		return outcome;
	if ((outcome = check_card(cli, job, TON_FACTORY)) != DONE)
		return outcome;
	if (pending != PENDING_NONE)
		pending_remove(path);
	return DONE;
}

/* The lock keeps two runs from promising one generated file to two cards. */
static enum outcome
write_secrets_alone(struct cli *cli, void *context)
{
	const char *const path = cli->values[OPTION_SECRETS];
	enum outcome outcome;
	int fd;

	if (cli->values[OPTION_GENERATE] == NULL)
		return write_secrets(cli, path, context);
	if ((fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)) < 0)
		return cli_fail_file(cli, path, errno);
	if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
		outcome = cli_fail(cli, REFUSED, "file-exists", "Name a new file.",
		    "%s is being written to another card", path);
	else
		outcome = write_secrets(cli, path, context);
	(void)close(fd);
	return outcome;
}

/* Checks again, since the card was not ours alone during the question. */
static enum outcome
finish(struct cli *cli, void *context)
{
	struct job *const job = context;
	enum outcome outcome;

	if ((outcome = read_status(cli, &job->status)) != DONE)
		return outcome;
	if ((outcome = check_card(cli, job, TON_FACTORY)) != DONE)
		return outcome;
	return confirm_state(cli, job, ton_finish(cli), TON_AWAITING_ACTIVATION);
}

static enum outcome
personalize(struct cli *cli, struct job *job)
{
	enum outcome outcome = cli_transaction(cli, write_secrets_alone, job);

	if (outcome == DONE && job->status.state == TON_FACTORY &&
	    (outcome = cli_confirm(cli, "The card holds the secrets. Make them permanent?")) ==
		DONE)
		outcome = cli_transaction(cli, finish, job);
	if (outcome == DONE)
		cli_say(
		    cli, "Card %s is personalised and awaits activation.\n", job->status.serial);
	return outcome;
}

static enum outcome
send_password(struct cli *cli, void *context)
{
	struct job *const job = context;
	enum outcome outcome = read_status(cli, &job->status);

	if (outcome != DONE)
		return outcome;
	if (job->status.state == TON_WORKING && has_our_serial(job)) {
		cli_warn(cli, "the card was already active, so the secrets could not be checked");
		return DONE;
	}
	if ((outcome = check_card(cli, job, TON_AWAITING_ACTIVATION)) != DONE)
		return outcome;
	return confirm_state(cli, job, ton_verify_password(cli, &job->secrets), TON_WORKING);
}

static enum outcome
activate(struct cli *cli, struct job *job)
{
	const enum outcome outcome = cli_transaction(cli, send_password, job);

	if (outcome == DONE)
		cli_say(cli, "Card %s is working. Keep the secrets: the wallet's app needs them.\n",
		    job->status.serial);
	return outcome;
}

static enum outcome
with_secrets(struct cli *cli, enum outcome (*body)(struct cli *cli, struct job *job))
{
	const char *const path = cli->values[OPTION_SECRETS];
	struct secret *memory;
	enum outcome outcome;
	struct job *job;

	if ((memory = secret_new(sizeof(*job))) == NULL)
		return cli_fail_file(cli, path, ENOMEM);
	job = (void *)memory->data;
	outcome = cli->values[OPTION_GENERATE] != NULL ? generate_secrets(cli, path, job) :
							 load_secrets(cli, path, job);
	if (outcome == DONE && (outcome = cli_connect(cli)) == DONE)
		outcome = body(cli, job);
	secret_free(&memory);
	return outcome;
}

static enum outcome
run_personalize(struct cli *cli)
{
	return with_secrets(cli, personalize);
}

static enum outcome
run_activate(struct cli *cli)
{
	return with_secrets(cli, activate);
}

static const struct cli_option options[] = {
	[OPTION_SECRETS] = { "secrets", "FILE",
	    "Use this file of the card's secrets, with lines for serial=, password=, "
	    "secret= and iv=.",
	    .choices = CLI_FILES },
	[OPTION_GENERATE] = { "generate", NULL,
	    "Create the file, with random values. A file is never overwritten." },
	{ 0 },
};

static const struct cli_command commands[] = {
	{
	    .name = "status",
	    .run = run_status,
	    .summary = "Show the card's state and serial number.",
	    .details =
		"Before activation, it also shows the hashes of the password and the secret.",
	    .examples = "status",
	},
	{
	    .name = "personalize",
	    .run = run_personalize,
	    .required = CLI_OPTIONS(OPTION_SECRETS),
	    .options = CLI_OPTIONS(OPTION_GENERATE),
	    .summary = "Give a factory card its secrets, for good.",
	    .details =
		"It writes the secrets, checks them by their hashes, and asks before it makes "
		"them permanent.",
	    .examples = "personalize --secrets card1.txt --generate",
	},
	{
	    .name = "activate",
	    .run = run_activate,
	    .required = CLI_OPTIONS(OPTION_SECRETS),
	    .summary = "Activate a personalised card.",
	    .details =
		"It checks the secrets against the card, then sends the password once. Twenty "
		"wrong passwords block the card for ever.",
	    .examples = "activate --secrets card1.txt",
	},
	{ 0 },
};

int
main(int argc, char *argv[])
{
	static const struct cli_command *const tables[] = { commands, NULL };
	static const struct cli_program program = {
		.name = "ton-tool",
		.summary = "Personalise and activate TON Wallet cards.",
		.examples =
		    "personalize --secrets card1.txt --generate --yes\n"
		    "activate --secrets card1.txt",
		.card_name = "TON Wallet card",
		.no_card_hint = "Lay the card on the reader.",
		.serial_len = TON_SERIAL_LEN / 2,
		.driver = ton_driver,
		.connect_failed = cli_check_opensc,
		.tables = { tables, options },
	};

	return cli_main(&program, argc, argv);
}
