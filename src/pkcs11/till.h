/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The module as a till's front end. With no journal or blocklist named, sales go straight on. */
#ifndef PKCS11_TILL_H
#define PKCS11_TILL_H

#include "pkcs11/token.h"

/* These need token_open_wallet first. */
/* Makes the sale on this card. After T104_OK, the transfer has the balance that it left. */
error_code module_sell(struct token *token, struct t104_transfer *transfer);
/* Erases the card's log, once it has served to settle the card's open entries. */
error_code module_clear_log(struct token *token);

#endif
