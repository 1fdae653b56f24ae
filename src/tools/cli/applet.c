/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "tools/cli/applet.h"

#include "reader/exchange.h"

const char *
status_text_of(const struct status_text *texts, uint16_t sw)
{
	while (texts->message != NULL && texts->sw != sw)
		texts++;
	return texts->message;
}

int
applet_select(sc_card_t *card, struct cursor aid, struct answer *answer)
{
	struct command select = opensc_select_command(aid.next, aid.left);
	int error;

	select.le = ANSWER_MAX;
	if ((error = exchange_ask(card, &select, answer)) != SC_SUCCESS)
		return error;
	return answer->sw == SW_OK ? SC_SUCCESS : SC_ERROR_INVALID_CARD;
}

int
applet_recognize(sc_card_t *card, int (*questions)(sc_card_t *card))
{
	int error = sc_lock(card);

	if (error == SC_SUCCESS) {
		error = questions(card);
		(void)sc_unlock(card);
	}
	return error;
}

enum outcome
cli_check_opensc(struct cli *cli, int error)
{
	if (error == SC_SUCCESS)
		return DONE;
	if (opensc_card_gone(error) || error == SC_ERROR_TRANSMIT_FAILED)
		return cli_fail(cli, NO_CARD, "card-removed",
		    "Put it back and run the same command again.",
		    "the card was taken away, or stopped answering");
	return cli_fail(
	    cli, REFUSED, "opensc", NULL, "cannot talk to the card: %s", sc_strerror(error));
}

enum outcome
cli_check_status(struct cli *cli, const struct status_text *texts, uint16_t sw)
{
	const char *const message = status_text_of(texts, sw);

	if (sw == SW_OK)
		return DONE;
	cli_set(cli, "status_word", json_sprintf("%04X", sw));
	return cli_fail(cli, REFUSED, "card-refused", NULL, "%s (%04X)",
	    message != NULL ? message : "the card answered with an unexpected status word", sw);
}

enum outcome
cli_fail_bad_answer(struct cli *cli)
{
	return cli_fail(cli, REFUSED, "bad-answer", NULL, "the card's answer is malformed");
}

enum outcome
cli_transaction(
    struct cli *cli, enum outcome (*body)(struct cli *cli, void *context), void *context)
{
	enum outcome outcome = cli_check_opensc(cli, sc_lock(cli->card));

	if (outcome == DONE) {
		outcome = body(cli, context);
		(void)sc_unlock(cli->card);
	}
	return outcome;
}
