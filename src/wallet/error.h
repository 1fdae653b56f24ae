/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The errors of the two wallets. The functions here take the driver's errors too. */
#ifndef WALLET_ERROR_H
#define WALLET_ERROR_H

#include "card-t104/protocol/types.h"
#include "common/failure.h"

enum {
	/* Input */
	T104_ERR_AMOUNT = T104_ERROR_COUNT,
	T104_ERR_PURSE_AMOUNT,
	T104_ERR_DECIMALS,
	T104_ERR_ID,
	/* The wallets */
	T104_ERR_NO_WALLET,
	T104_ERR_NOT_REGISTERED,
	T104_ERR_REGISTER_FAILED,
	T104_ERR_NOT_GRANTED,
	T104_ERR_FUNDS,
	T104_ERR_CEILING,
	T104_ERR_DECIMAL,
	T104_ERR_OUTCOME_UNKNOWN,
	T104_ERR_NOT_RECORDED,
	/* The purse */
	T104_ERR_KEY_FILE,
	T104_ERR_NEEDS_KEYS,
	T104_ERR_NOT_ISSUER,
	T104_ERR_TILL,
	T104_ERR_DIGITS,
	T104_ERR_NO_PURSE,
	T104_ERR_NOT_ISSUED,
	T104_ERR_FOREIGN_CARD,
	T104_ERR_UNKNOWN_TILL,
	T104_ERR_REVOKED,
	T104_ERR_PURSE_CEILING,
	T104_ERR_LIMIT,
	T104_ERR_ID_IN_USE,
	T104_ERR_NOT_REFUNDABLE,
	T104_ERR_NOT_ERASABLE,
	T104_ERR_NOT_SHOWN,
	T104_ERR_OTHER_KEYS,
	T104_ERR_NOT_DESK,
	T104_ERR_DESK,
	T104_ERR_TAKINGS,
	T104_ERR_PURSE_FULL,
	T104_ERR_OLD_PURSE,
	T104_ERR_PURSE_START,
	T104_ERR_OPENAPI,
	WALLET_ERROR_COUNT
};

const char *wallet_strerror(error_code error);
/* A stable identifier such as "insufficient-funds". */
const char *wallet_error_name(error_code error);
/* The first of the wallets' errors with that name, or T104_ERR_NOT_APPLIED if there is none. */
error_code wallet_error_named(const char *name);
/* True if a wallet that works has turned the transfer down, as for a lack of funds. */
bool wallet_error_declines(error_code error);
/* True if the vendor's applet refused in its own words, which shows that it is there. */
bool wallet_error_is_refusal(error_code error);
bool wallet_worth_retrying(error_code error);
/* Makes this the error's message in this thread, and hands back the error. */
error_code wallet_explain(error_code error, const char *subject, const char *cause);

#endif
