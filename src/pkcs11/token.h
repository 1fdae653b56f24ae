/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One card, and what the module remembers of it. Only token.c changes these fields. */
#ifndef PKCS11_TOKEN_H
#define PKCS11_TOKEN_H

#include "money/till/files.h"
#include "reader/connection.h"
#include "wallet/wallet.h"

#include <p11-kit/pkcs11.h>

struct token {
	sc_card_t *card;          /* NULL unless connected */
	bool let_go;              /* we know the card, but have no PC/SC handle to it */
	CK_RV result;             /* of the last try to connect */
	int64_t vouched_until_ms; /* until then, this is taken to be the card that is there */
	bool replaced;            /* it is not, although the reader told of no change */
	CK_USER_TYPE user;
	bool occupancy_known;
	bool occupied[T104_CONTAINERS];
	struct till_files files; /* as they were named when the card was connected */
	struct wallet wallet;
};

/* Notes the working directory, where a relative name of a file then starts. */
void token_note_directory(void);
/* The driver for the module's contexts. At a till, it asks the purse first. */
struct sc_card_driver *token_driver(void);

/* Connects to the reader's card. If that is not due, it repeats the last result. */
CK_RV token_connect(struct token *token, struct connection *connection);
void token_disconnect(struct token *token);
bool token_gone(const struct token *token);
/* Writes to OpenSC's log. */
void token_log(const struct token *token, const char *text);
/* True if both keys and a journal are named. */
bool token_is_at_till(const struct token *token);
/* Gives the wallet its keys, if any are named. It must precede any use of the wallet. */
error_code token_open_wallet(struct token *token);

/*
 * Rule 15. One card can replace another with no event, as across a suspend. So where a journal or a
 * blocklist goes by the serial, this asks the card again, unless it has only just been asked.
 */
error_code token_confirm(struct token *token);
/* Has the next token_confirm ask, since the next sale may be another customer's. */
void token_doubt(struct token *token);

/* Gives up the PC/SC handle, so that pcscd can wake the card. token_hold must precede any use. */
void token_let_go(struct token *token);
/* Takes that handle again, if it was given up. */
CK_RV token_hold(struct token *token);

error_code token_log_in(struct token *token, CK_USER_TYPE user, struct cursor pin);
bool token_logged_in_as(const struct token *token, CK_USER_TYPE user);
/* Logs out, if there is a card, and asks for no confirmation. */
void token_leave(struct token *token);
/* The same, and puts the purse's balance back on the screen if we left a code there. */
void token_tidy_up(struct token *token);

/* Checks that a container is occupied. The answer is kept until token_forget_containers. */
CK_RV token_check_container(struct token *token, size_t index);
void token_forget_containers(struct token *token);

#endif
