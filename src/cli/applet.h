/* For the tools that speak to an applet directly, with no driver of their own to speak of. */
#ifndef CLI_APPLET_H
#define CLI_APPLET_H

#include "cli/cli.h"

/* A list of these ends in an empty entry. */
struct status_text {
	uint16_t sw;
	const char *message;
};

/* NULL for a status word that is not in the list. */
const char *status_text_of(const struct status_text *texts, uint16_t sw);
/*
 * SC_ERROR_INVALID_CARD if the card refuses. Success is no proof of the applet: a SELECT that
 * matches nothing goes to the applet that is selected, and the TON applet answers it with 9000.
 */
int applet_select(sc_card_t *card, struct cursor aid, struct answer *answer);
/* For a driver's init: runs its questions as one transaction, and gives their result. */
int applet_recognize(sc_card_t *card, int (*questions)(sc_card_t *card));
/* These give DONE for SC_SUCCESS and for 9000. */
enum outcome cli_check_opensc(struct cli *cli, int error);
enum outcome cli_check_status(struct cli *cli, const struct status_text *texts, uint16_t sw);
enum outcome cli_fail_bad_answer(struct cli *cli);
/* Runs the body as one PC/SC transaction on cli->card. */
enum outcome cli_transaction(
    struct cli *cli, enum outcome (*body)(struct cli *cli, void *context), void *context);

#endif
