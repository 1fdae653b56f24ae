/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/error.h"

#include "card-t104/protocol/error.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum trait {
	FINAL = 1 << 0,    /* trying again cannot help */
	REFUSAL = 1 << 1,  /* the vendor's applet itself refused */
	DECLINES = 1 << 2, /* a verdict on the transfer, and no fault */
	DETAILED = 1 << 3, /* it comes from wallet_explain, which gives it its message */
};

struct error_row {
	const char *name;
	const char *message;
	unsigned int traits;
};

static _Thread_local char detail[PATH_MAX + 256];

/* The rows for the driver's errors stay empty. */
/* clang-format off */
static const struct error_row errors[WALLET_ERROR_COUNT] = {
	[T104_ERR_AMOUNT] = { "bad-amount",
	    "an amount is a whole number from 1 to 1000" },
	[T104_ERR_PURSE_AMOUNT] = { "bad-amount",
	    "an amount is from 0.01 to 999999.99, written as 2, 2.5, 2.50 or 2,50" },
	[T104_ERR_DECIMALS] = { "bad-amount",
	    "an amount has two decimals at most, and no mark between its thousands" },
	[T104_ERR_ID] = { "bad-id",
	    "the id of a sale is 1 to 64 printable characters" },
	[T104_ERR_NO_WALLET] = { "no-wallet",
	    "the wallet applet is not on this card" },
	[T104_ERR_NOT_REGISTERED] = { "wallet-not-registered",
	    "the wallet applet is not registered", REFUSAL },
	[T104_ERR_REGISTER_FAILED] = { "register-failed",
	    "the wallet applet could not register; all ten containers may be taken", REFUSAL },
	[T104_ERR_NOT_GRANTED] = { "wallet-not-granted",
	    "the wallet applet has not been granted wallet access", REFUSAL },
	[T104_ERR_FUNDS] = { "insufficient-funds",
	    "not enough funds", REFUSAL | DECLINES },
	[T104_ERR_CEILING] = { "over-ceiling",
	    "a load may not take the balance over 1000", REFUSAL | DECLINES },
	[T104_ERR_DECIMAL] = { "decimal-slot",
	    "another applet left a decimal in a wallet slot, which the wallet applet cannot read",
	    REFUSAL },
	[T104_ERR_OUTCOME_UNKNOWN] = { "outcome-unknown",
	    "the outcome is unknown: the money may or may not have moved" },
	[T104_ERR_NOT_RECORDED] = { "not-recorded",
	    "the transfer could not be written down first, so nothing was sent" },
	[T104_ERR_KEY_FILE] = { "key-file",
	    "the key file cannot be used", FINAL | DETAILED },
	[T104_ERR_NEEDS_KEYS] = { "needs-keys",
	    "this needs the purse, and a key file for it", FINAL },
	[T104_ERR_NOT_ISSUER] = { "not-issuer",
	    "this is a till's or a desk's key, and only the issuer's may do that", FINAL },
	[T104_ERR_TILL] = { "bad-till",
	    "a till's number is from 1 to the number of tills in the issuer's key file", FINAL },
	[T104_ERR_DIGITS] = { "bad-digits",
	    "a till may show 1 to 5 digits, and the issuer 1 to 7", FINAL },
	[T104_ERR_NO_PURSE] = { "no-purse",
	    "the purse is not on this card" },
	[T104_ERR_NOT_ISSUED] = { "purse-not-issued",
	    "the purse on this card has not been issued", FINAL },
	[T104_ERR_FOREIGN_CARD] = { "foreign-card",
	    "this card and this key belong to different issuers", FINAL },
	[T104_ERR_UNKNOWN_TILL] = { "unknown-till",
	    "this card was issued with fewer tills or desks, and has no key for this one", FINAL },
	[T104_ERR_REVOKED] = { "till-revoked",
	    "the issuer has revoked this till or desk", FINAL },
	[T104_ERR_PURSE_CEILING] = { "over-ceiling",
	    "that would take the balance over the issuer's ceiling", DECLINES },
	[T104_ERR_LIMIT] = { "over-limit",
	    "that is over the issuer's limit for one payment", DECLINES },
	[T104_ERR_ID_IN_USE] = { "id-in-use",
	    "this card has another sale with that id" },
	[T104_ERR_NOT_REFUNDABLE] = { "not-refundable",
	    "a till gives back only its own sale on this card, up to its amount, and on a "
	    "version 1 purse only its last payment" },
	[T104_ERR_NOT_ERASABLE] = { "not-erasable",
	    "the purse cannot be reset, nor its log cleared" },
	[T104_ERR_NOT_SHOWN] = { "not-shown",
	    "the card could not show it; the purse may not be set up", FINAL },
	[T104_ERR_OTHER_KEYS] = { "other-keys",
	    "that was done with other keys, and only those can settle it" },
	[T104_ERR_NOT_DESK] = { "not-issuer",
	    "this is a till's key, and only the issuer's or a desk's may do that", FINAL },
	[T104_ERR_DESK] = { "bad-desk",
	    "a desk's number is from 1 to the number of desks in the issuer's key file", FINAL },
	[T104_ERR_TAKINGS] = { "over-takings",
	    "that is more than this till has taken from this card", DECLINES },
	[T104_ERR_PURSE_FULL] = { "purse-full",
	    "this purse has used up its receipts; cash it out, and install it anew", FINAL },
	[T104_ERR_OLD_PURSE] = { "old-purse",
	    "this card has version 1 of the purse, which knows no desk and no cash-out, and "
	    "refunds only a till's last payment, whole", FINAL },
	[T104_ERR_PURSE_START] = { "purse-cannot-start",
	    "the purse cannot start", FINAL | DETAILED },
	[T104_ERR_OPENAPI] = { "register-failed",
	    "the purse could not register", DETAILED },
};
/* clang-format on */

static bool
is_the_drivers(error_code error)
{
	return error < T104_ERROR_COUNT;
}

static bool
has_trait(error_code error, enum trait trait)
{
	return error < WALLET_ERROR_COUNT && (errors[error].traits & trait) != 0;
}

const char *
wallet_strerror(error_code error)
{
	if (is_the_drivers(error))
		return t104_strerror((enum t104_error)error);
	return has_trait(error, DETAILED) && detail[0] != '\0' ? detail : errors[error].message;
}

const char *
wallet_error_name(error_code error)
{
	return is_the_drivers(error) ? t104_error_name((enum t104_error)error) : errors[error].name;
}

error_code
wallet_error_named(const char *name)
{
	for (error_code error = T104_ERROR_COUNT; error < WALLET_ERROR_COUNT; error++)
		if (strcmp(errors[error].name, name) == 0)
			return error;
	return T104_ERR_NOT_APPLIED;
}

bool
wallet_error_declines(error_code error)
{
	return has_trait(error, DECLINES);
}

bool
wallet_error_is_refusal(error_code error)
{
	return has_trait(error, REFUSAL);
}

bool
wallet_worth_retrying(error_code error)
{
	if (is_the_drivers(error))
		return t104_worth_retrying((enum t104_error)error);
	return !has_trait(error, FINAL);
}

error_code
wallet_explain(error_code error, const char *subject, const char *cause)
{
	(void)snprintf(detail, sizeof(detail), "%s: %s", subject, cause);
	return error;
}
