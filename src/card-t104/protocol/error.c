/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/protocol/error.h"

#include "card-t104/protocol/commands.h"
#include "reader/exchange.h"

#include <libopensc/log.h>
#include <limits.h>
#include <stdio.h>

enum trait {
	CONNECTING = 1 << 0, /* can come of connecting, so its OpenSC code is read backwards */
	FINAL = 1 << 1,      /* trying again cannot help */
	TRIES = 1 << 2,      /* the PIN tries left are worth showing with it */
	SETTING = 1 << 3,    /* can come of a settings file that cannot be read */
	DETAILED = 1 << 4,   /* it comes from t104_explain_store, which gives it its message */
};

struct error_row {
	const char *name;
	int opensc;
	uint16_t sw;
	const char *message;
	unsigned int traits;
};

static _Thread_local char detail[PATH_MAX + 256];
static _Thread_local char settings_fault[PATH_MAX + 256];

/* clang-format off */
static const struct error_row errors[T104_ERROR_COUNT] = {
	[T104_OK] = { "ok", SC_SUCCESS, SW_OK, "success", CONNECTING | FINAL },
	[T104_ERR_MEMORY] = { "memory", SC_ERROR_OUT_OF_MEMORY, 0,
	    "out of memory, or OpenSSL lacks an algorithm", CONNECTING | FINAL },
	[T104_ERR_OPENSC_VERSION] = { "opensc-version", SC_ERROR_CANNOT_LOAD_MODULE, 0,
	    "the installed OpenSC is not " OPENSC_BUILT_FOR ", which this was built for",
	    CONNECTING },
	[T104_ERR_NO_CURVE] = { "openssl-curve", SC_ERROR_NOT_IMPLEMENTED, 0,
	    "this OpenSSL lacks the curve secp256k1, which the card uses", CONNECTING | FINAL },
	[T104_ERR_PAIRING_SETTING] = { "pairing-setting", SC_ERROR_INCONSISTENT_CONFIGURATION, 0,
	    "the pairing setting (T104_PAIRING or opensc.conf) must be auto, required or off",
	    CONNECTING | SETTING },
	[T104_ERR_AID_SETTING] = { "wallet-aid-setting", SC_ERROR_INCONSISTENT_CONFIGURATION, 0,
	    "wallet_aid in opensc.conf must be 5 to 16 bytes in hex", CONNECTING | SETTING },
	[T104_ERR_REMOVED] = { "card-removed", SC_ERROR_CARD_REMOVED, 0,
	    "the card was taken away or switched itself off", CONNECTING | FINAL },
	[T104_ERR_TRANSMIT] = { "transmit", SC_ERROR_TRANSMIT_FAILED, 0,
	    "the card stopped answering", CONNECTING },
	[T104_ERR_BUSY] = { "reader-busy", SC_ERROR_READER_LOCKED, 0,
	    "another program holds the reader exclusively", CONNECTING },
	[T104_ERR_NOT_T104] = { "not-t104", SC_ERROR_INVALID_CARD, 0,
	    "this card is not a " T104_NAME, CONNECTING | FINAL },
	[T104_ERR_STALE_CHANNEL] = { "stale-channel", SC_ERROR_SM_SESSION_ALREADY_ACTIVE, 0,
	    "a reset did not end the card's old secure channel; switch the card off and on",
	    CONNECTING | FINAL },
	[T104_ERR_BAD_ANSWER] = { "bad-answer", SC_ERROR_UNKNOWN_DATA_RECEIVED, 0,
	    "the card's answer is malformed", CONNECTING },
	[T104_ERR_BAD_KEY] = { "bad-key", SC_ERROR_CORRUPTED_DATA, 0,
	    "the card's key is not a point on secp256k1", CONNECTING },
	[T104_ERR_BAD_MAC] = { "bad-mac", SC_ERROR_SM_INVALID_CHECKSUM, 0,
	    "the card's answer has a wrong MAC", CONNECTING },
	[T104_ERR_BAD_PADDING] = { "bad-padding", SC_ERROR_WRONG_PADDING, 0,
	    "the card's answer has wrong padding", CONNECTING },
	[T104_ERR_NO_ANSWER] = { "no-answer", SC_ERROR_UNKNOWN_DATA_RECEIVED, 0,
	    "the card reported success but sent no data", CONNECTING },
	[T104_ERR_NOT_APPLIED] = { "not-applied", SC_ERROR_CARD_CMD_FAILED, 0,
	    "the card did not make the change", CONNECTING },
	[T104_ERR_NOT_GENUINE] = { "not-genuine", SC_ERROR_SM_AUTHENTICATION_FAILED, 0,
	    "the card did not prove that it holds this key; it may be a forgery" },
	[T104_ERR_SW_LENGTH] = { "wrong-length", SC_ERROR_WRONG_LENGTH, 0x6700,
	    "the card refused the length or index (6700)", CONNECTING },
	[T104_ERR_SW_SECURITY] = { "security-status", SC_ERROR_SECURITY_STATUS_NOT_SATISFIED, SW_SECURITY,
	    "the card refused a PIN or an envelope (6982)", CONNECTING },
	[T104_ERR_SW_DATA] = { "invalid-data", SC_ERROR_INVALID_DATA, 0x6984,
	    "the card refused the data (6984)", CONNECTING },
	[T104_ERR_SW_SHORT_PIN] = { "new-pin-refused", SC_ERROR_INVALID_PIN_LENGTH, 0x6985,
	    "the card refused the new PIN as too short (6985)", CONNECTING },
	[T104_ERR_SW_INIT] = { "applet-failed", SC_ERROR_MEMORY_FAILURE, 0x6999,
	    "the management applet failed to start (6999)", CONNECTING },
	[T104_ERR_SW_PARAMETERS] = { "wrong-parameters", SC_ERROR_INCORRECT_PARAMETERS, SW_PARAMETERS,
	    "the card refused P1 or P2 (6A86)", CONNECTING },
	[T104_ERR_SW_INSTRUCTION] = { "unknown-instruction", SC_ERROR_INS_NOT_SUPPORTED, SW_INSTRUCTION,
	    "the card does not know the instruction (6D00)", CONNECTING },
	[T104_ERR_SW_CLASS] = { "unknown-class", SC_ERROR_CLASS_NOT_SUPPORTED, SW_CLASS,
	    "the card does not know the class (6E00)", CONNECTING },
	[T104_ERR_SW_TIMER] = { "timer-failed", SC_ERROR_INTERNAL, 0x6F20,
	    "the card's timeout timer failed (6F20)", CONNECTING },
	[T104_ERR_SW_ROLE] = { "wrong-role", SC_ERROR_NOT_ALLOWED, SW_ROLE,
	    "the card wants the admin to be logged in (6FA1)", CONNECTING },
	[T104_ERR_SW_NO_CHANNEL] = { "no-channel", SC_ERROR_SM_NOT_INITIALIZED, SW_NO_CHANNEL,
	    "the card has no secure channel open (6FCC)", CONNECTING },
	[T104_ERR_SW_ENVELOPE] = { "envelope-refused", SC_ERROR_SM_INVALID_SESSION_KEY, SW_ENVELOPE,
	    "the card could not open our envelope (6FCD)", CONNECTING },
	[T104_ERR_SW_WRAP] = { "envelope-failed", SC_ERROR_SM_ENCRYPT_FAILED, 0x6FE2,
	    "the card could not envelope its answer (6FE2)", CONNECTING },
	[T104_ERR_SW_UNKNOWN] = { "unknown-status", SC_ERROR_CARD_CMD_FAILED, 0,
	    "the card answered with an unexpected status word", CONNECTING },
	[T104_ERR_PIN_MALFORMED] = { "pin-malformed", SC_ERROR_INVALID_PIN_LENGTH, 0,
	    "a PIN is 6 to 64 printable ASCII characters; this one was not sent" },
	[T104_ERR_PIN_REPEATED] = { "pin-repeated", SC_ERROR_PIN_CODE_INCORRECT, 0,
	    "the card has already rejected this PIN, or lost a try after it was sent; it was not sent again", TRIES },
	[T104_ERR_PIN_INCORRECT] = { "pin-incorrect", SC_ERROR_PIN_CODE_INCORRECT, 0,
	    "wrong PIN", TRIES },
	[T104_ERR_PIN_LOCKED] = { "pin-locked", SC_ERROR_AUTH_METHOD_BLOCKED, 0,
	    "the admin PIN is locked for ever", TRIES },
	[T104_ERR_LAST_TRY] = { "last-try", SC_ERROR_NOT_ALLOWED, 0,
	    "only one PIN try is left, so the PIN was not sent", TRIES },
	[T104_ERR_NOT_NEW] = { "not-new", SC_ERROR_NOT_ALLOWED, 0,
	    "the card has had a wrong PIN, so the factory PIN was not tried" },
	[T104_ERR_LOGIN_UNCONFIRMED] = { "login-unconfirmed", SC_ERROR_SM_AUTHENTICATION_FAILED, 0,
	    "the card did not confirm the login; no try was lost" },
	[T104_ERR_NOT_LOGGED_IN] = { "not-logged-in", SC_ERROR_SECURITY_STATUS_NOT_SATISFIED, 0,
	    "not logged in" },
	[T104_ERR_NEW_PIN_LENGTH] = { "new-pin-length", SC_ERROR_INVALID_PIN_LENGTH, 0,
	    "a new PIN must have 6 to 64 digits" },
	[T104_ERR_NEW_PIN_DIGITS] = { "new-pin-digits", SC_ERROR_INVALID_DATA, 0,
	    "a new PIN must be digits only" },
	[T104_ERR_PIN_CHANGE_UNKNOWN] = { "pin-change-unknown", SC_ERROR_UNKNOWN, 0,
	    "contact was lost during the change: the card has either the old PIN or the new one" },
	[T104_ERR_NOT_PAIRED] = { "not-paired", SC_ERROR_NOT_ALLOWED, 0,
	    "this card is not paired, so it gets no PIN" },
	[T104_ERR_NO_CODE] = { "no-code", SC_ERROR_SM_NO_SESSION_KEYS, 0,
	    "no channel is open, so no code on the screen is ours" },
	[T104_ERR_WRONG_CODE] = { "wrong-code", SC_ERROR_SM_AUTHENTICATION_FAILED, 0,
	    "the code does not match; the card was not paired" },
	[T104_ERR_PAIRING_STORE] = { "pairing-store", SC_ERROR_FILE_NOT_FOUND, 0,
	    "the folder of paired keys cannot be read or written, or this card's file is damaged",
	    DETAILED },
	[T104_ERR_NO_SUCH_PAIRING] = { "no-such-pairing", SC_ERROR_OBJECT_NOT_FOUND, 0,
	    "you have paired no card with that serial" },
	[T104_ERR_CODE] = { "bad-code", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "the code is the six digits on the card's screen" },
	[T104_ERR_CHALLENGE] = { "bad-challenge", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a challenge is 113 bytes in hex, and starts with a point on secp256k1" },
	[T104_ERR_SERIAL] = { "bad-serial", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a serial is 16 hex digits" },
	[T104_ERR_TIMEOUT] = { "bad-timeout", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a timeout is 10 to 65534 seconds, written without a fraction, or never" },
	[T104_ERR_AID] = { "bad-aid", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "an AID is 5 to 16 bytes in hex" },
	[T104_ERR_NO_CONTAINER] = { "no-container", SC_ERROR_OBJECT_NOT_FOUND, 0,
	    "no applet is registered under that AID" },
	[T104_ERR_NOT_CONTAINER_0] = { "not-container-0", SC_ERROR_NOT_ALLOWED, 0,
	    "this card hangs on a grant or revoke for any applet but the one in container 0, "
	    "so none was sent" },
};
/* clang-format on */

const char *
t104_strerror(enum t104_error error)
{
	if ((errors[error].traits & SETTING) != 0 && settings_fault[0] != '\0')
		return settings_fault;
	if ((errors[error].traits & DETAILED) != 0 && detail[0] != '\0')
		return detail;
	return errors[error].message;
}

const char *
t104_error_name(enum t104_error error)
{
	return errors[error].name;
}

bool
t104_error_concerns_tries(enum t104_error error)
{
	return (errors[error].traits & TRIES) != 0;
}

bool
t104_worth_retrying(enum t104_error error)
{
	return (errors[error].traits & FINAL) == 0;
}

enum t104_error
t104_explain_store(const char *path, const char *cause)
{
	(void)snprintf(detail, sizeof(detail), "cannot use the paired keys: %s: %s", path, cause);
	return T104_ERR_PAIRING_STORE;
}

void
t104_explain_settings(const char *fault)
{
	(void)snprintf(settings_fault, sizeof(settings_fault), "%s", fault);
}

int
t104_error_to_opensc(sc_card_t *card, enum t104_error error)
{
	if (error != T104_OK)
		sc_do_log(card->ctx, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL, "t104: %s",
		    t104_strerror(error));
	return errors[error].opensc;
}

enum t104_error
t104_error_from_sw(uint16_t sw)
{
	for (size_t i = 0; sw != 0 && i < COUNT_OF(errors); i++)
		if (errors[i].sw == sw)
			return (enum t104_error)i;
	return exchange_is_unclear(sw) ? T104_ERR_TRANSMIT : T104_ERR_SW_UNKNOWN;
}

enum t104_error
t104_error_from_opensc(int error)
{
	if (opensc_card_gone(error) || error == SC_ERROR_READER_REATTACHED)
		return T104_ERR_REMOVED;
	for (size_t i = 0; i < COUNT_OF(errors); i++)
		if ((errors[i].traits & CONNECTING) != 0 && errors[i].opensc == error)
			return (enum t104_error)i;
	return T104_ERR_TRANSMIT;
}
