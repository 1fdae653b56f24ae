/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* For the tools that speak to an applet directly, through a driver that only recognises it. */
#ifndef CLI_APPLET_H
#define CLI_APPLET_H

#include "tools/cli/cli.h"

/* A list of these ends in an empty entry. */
struct status_text {
	uint16_t sw;
	const char *message;
};

/* Finds the message for a status word. NULL if the list has none. */
const char *status_text_of(const struct status_text *texts, uint16_t sw);
/*
 * Selects an applet, and gives SC_ERROR_INVALID_CARD if the card refuses. Success is no proof of
 * the applet: a SELECT that matches nothing goes to the applet that is selected, and the TON applet
 * answers it with 9000.
 */
int applet_select(sc_card_t *card, struct cursor aid, struct answer *answer);
/* Runs the questions of a driver's init as one transaction, and gives their result. */
int applet_recognize(sc_card_t *card, int (*questions)(sc_card_t *card));
/* These record an error of OpenSC's or a status word. Success and 9000 give DONE. */
enum outcome cli_check_opensc(struct cli *cli, int error);
enum outcome cli_check_status(struct cli *cli, const struct status_text *texts, uint16_t sw);
enum outcome cli_fail_bad_answer(struct cli *cli);
/* Runs the body as one PC/SC transaction on cli->card. */
enum outcome cli_transaction(
    struct cli *cli, enum outcome (*body)(struct cli *cli, void *context), void *context);

#endif
