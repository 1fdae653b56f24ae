/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The module as a till's front end. With no journal or blocklist named, sales go straight on. */
#ifndef PKCS11_TILL_H
#define PKCS11_TILL_H

#include "pkcs11/last-result.h"
#include "pkcs11/token.h"

/* One action under way. */
struct call {
	struct token *token;
	struct cursor input;
	struct writer *out;
	struct last_result *result;
	struct failure error; /* set if there is more to say than the code */
};

/* These need token_open_wallet first. */
/* Makes the sale on this card. After T104_OK, the transfer has the balance that it left. */
error_code module_sell(struct call *call, struct t104_transfer *transfer);
/* Erases the card's log, once it has served to settle the card's open entries. */
error_code module_clear_log(struct call *call);
/* Settles the card's open entries, and writes a line of card-status for each refund that is due. */
error_code module_list_refunds(struct token *token, struct writer *out);

#endif
