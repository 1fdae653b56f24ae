/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Asking a person for the code on the card's screen. */
#include "tools/t104/tool.h"

#include <signal.h>

struct question {
	bool unanswered, overdue;
	int seconds;
};

static struct secret *
ask_for_code(int seconds, void *context)
{
	const struct cli_deadline deadline = cli_deadline(seconds);
	struct secret *const code =
	    cli_prompt_until("Type the code on the card's screen: ", deadline);
	struct question *const question = context;

	question->unanswered = code == NULL;
	question->overdue = code == NULL && cli_overdue(deadline);
	question->seconds = seconds;
	return code;
}

/* A stopped job would hold the reader past the limit, so Ctrl-Z waits until we have let go. */
static error_code
pair_without_stopping(sc_card_t *card, struct question *question)
{
	sigset_t stops, before;
	error_code error;

	(void)sigemptyset(&stops);
	(void)sigaddset(&stops, SIGTSTP);
	(void)sigaddset(&stops, SIGTTIN);
	(void)sigaddset(&stops, SIGTTOU);
	(void)sigprocmask(SIG_BLOCK, &stops, &before);
	error = t104_pair_by_asking(card, ask_for_code, question);
	(void)sigprocmask(SIG_SETMASK, &before, NULL);
	return error;
}

enum outcome
pair_card(struct cli *cli)
{
	struct t104_pairing before;
	struct question question = { 0 };
	error_code error;

	/* A damaged key file is no obstacle: pairing replaces it. */
	error = t104_read_pairing(cli->card, &before);
	if (error == T104_ERR_PAIRING_SETTING)
		return report(cli, error);
	error = pair_without_stopping(cli->card, &question);
	if (question.overdue)
		return cli_fail(cli, REFUSED, "no-code", "Run the command again for a new code.",
		    "no code was typed within %d seconds; the card was not paired",
		    question.seconds);
	if (question.unanswered)
		return cli_fail(
		    cli, REFUSED, "no-code", NULL, "no code was typed; the card was not paired");
	if (error != T104_OK)
		return report(cli, error);
	cli_say(cli, "Card %s is paired.\n", serial_of(cli));
	if (!before.any_paired && before.mode == T104_PAIRING_AUTO)
		cli_warn(cli,
		    "this is the first paired card: from now on, unpaired cards will be refused a PIN");
	return DONE;
}

static bool
lacks_pairing(const sc_card_t *card)
{
	struct t104_pairing pairing;

	if (t104_read_pairing(card, &pairing) != T104_OK)
		return false;
	return !pairing.paired && pairing.mode != T104_PAIRING_OFF;
}

enum outcome
offer_pairing(struct cli *cli)
{
	const error_code verdict = t104_check_pairing(cli->card);
	const bool may_ask = cli_on_terminal() && !cli->yes;

	if (!may_ask || !lacks_pairing(cli->card))
		return report(cli, verdict);
	cli_note(
	    "Card %s is not paired, so nothing shows that the PIN goes to the card in your hand.",
	    serial_of(cli));
	if (cli_ask("Pair it now?"))
		return pair_card(cli);
	if (cli_interrupted())
		return cli_fail(cli, REFUSED, "not-confirmed", NULL, "interrupted");
	return report(cli, verdict);
}
