#include "card-t104/protocol/error.h"

#include "card-t104/protocol/commands.h"
#include "reader/exchange.h"

#include <libopensc/log.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

enum trait {
	CONNECTING = 1 << 0, /* can come of connecting, so its OpenSC code is read backwards */
	FINAL = 1 << 1,      /* trying again cannot help */
	TRIES = 1 << 2,      /* the PIN tries left are worth showing with it */
	WALLET = 1 << 3,     /* the wallet applet itself refused */
	DECLINES = 1 << 4,   /* a verdict on the transfer, and no fault */
	SETTING = 1 << 5,    /* can come of a settings file that cannot be read */
	DETAILED = 1 << 6,   /* it comes only from t104_explain, whose text is its message */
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
	    "the card has already rejected this PIN; it was not sent again", TRIES },
	[T104_ERR_PIN_INCORRECT] = { "pin-incorrect", SC_ERROR_PIN_CODE_INCORRECT, 0,
	    "wrong PIN", TRIES },
	[T104_ERR_PIN_LOCKED] = { "pin-locked", SC_ERROR_AUTH_METHOD_BLOCKED, 0,
	    "the admin PIN is locked for ever", TRIES },
	[T104_ERR_LAST_TRY] = { "last-try", SC_ERROR_NOT_ALLOWED, 0,
	    "only one PIN try is left, so the PIN was not sent", TRIES },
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
	    "the folder of paired keys cannot be read or written, or this card's file is damaged" },
	[T104_ERR_NO_SUCH_PAIRING] = { "no-such-pairing", SC_ERROR_OBJECT_NOT_FOUND, 0,
	    "you have paired no card with that serial" },
	[T104_ERR_CODE] = { "bad-code", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "the code is the six digits on the card's screen" },
	[T104_ERR_SERIAL] = { "bad-serial", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a serial is 16 hex digits" },
	[T104_ERR_TIMEOUT] = { "bad-timeout", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a timeout is 10 to 65534 seconds, written without a fraction, or never" },
	[T104_ERR_AID] = { "bad-aid", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "an AID is 5 to 16 bytes in hex" },
	[T104_ERR_AMOUNT] = { "bad-amount", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "an amount is a whole number from 1 to 1000" },
	[T104_ERR_PURSE_AMOUNT] = { "bad-amount", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "an amount is from 0.01 to 999999.99, written as 2, 2.5, 2.50 or 2,50" },
	[T104_ERR_DECIMALS] = { "bad-amount", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "an amount has two decimals at most, and no mark between its thousands" },
	[T104_ERR_ID] = { "bad-id", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "the id of a sale is 1 to 64 printable characters" },
	[T104_ERR_NO_CONTAINER] = { "no-container", SC_ERROR_OBJECT_NOT_FOUND, 0,
	    "no applet is registered under that AID" },
	[T104_ERR_NOT_CONTAINER_0] = { "not-container-0", SC_ERROR_NOT_ALLOWED, 0,
	    "this card hangs on a grant or revoke for any applet but the one in container 0, "
	    "so none was sent" },
	[T104_ERR_NO_WALLET] = { "no-wallet", SC_ERROR_FILE_NOT_FOUND, 0,
	    "the wallet applet is not on this card" },
	[T104_ERR_NOT_REGISTERED] = { "wallet-not-registered", SC_ERROR_NOT_ALLOWED, 0,
	    "the wallet applet is not registered", WALLET },
	[T104_ERR_REGISTER_FAILED] = { "register-failed", SC_ERROR_NOT_ENOUGH_MEMORY, 0,
	    "the wallet applet could not register; all ten containers may be taken", WALLET },
	[T104_ERR_NOT_GRANTED] = { "wallet-not-granted", SC_ERROR_NOT_ALLOWED, 0,
	    "the wallet applet has not been granted wallet access", WALLET },
	[T104_ERR_FUNDS] = { "insufficient-funds", SC_ERROR_NOT_ALLOWED, 0,
	    "not enough funds", WALLET | DECLINES },
	[T104_ERR_CEILING] = { "over-ceiling", SC_ERROR_NOT_ALLOWED, 0,
	    "a load may not take the balance over 1000", WALLET | DECLINES },
	[T104_ERR_DECIMAL] = { "decimal-slot", SC_ERROR_INVALID_DATA, 0,
	    "another applet left a decimal in a wallet slot, which the wallet applet cannot read",
	    WALLET },
	[T104_ERR_OUTCOME_UNKNOWN] = { "outcome-unknown", SC_ERROR_UNKNOWN, 0,
	    "the outcome is unknown: the money may or may not have moved" },
	[T104_ERR_NOT_RECORDED] = { "not-recorded", SC_ERROR_FILE_NOT_FOUND, 0,
	    "the transfer could not be written down first, so nothing was sent" },
	[T104_ERR_KEY_FILE] = { "key-file", SC_ERROR_FILE_NOT_FOUND, 0,
	    "the key file cannot be used", FINAL | DETAILED },
	[T104_ERR_NEEDS_KEYS] = { "needs-keys", SC_ERROR_NOT_ALLOWED, 0,
	    "this needs the purse, and a key file for it", FINAL },
	[T104_ERR_NOT_ISSUER] = { "not-issuer", SC_ERROR_NOT_ALLOWED, 0,
	    "this is a till's or a desk's key, and only the issuer's may do that", FINAL },
	[T104_ERR_TILL] = { "bad-till", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a till's number is from 1 to the number of tills in the issuer's key file", FINAL },
	[T104_ERR_DIGITS] = { "bad-digits", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a till may show 1 to 5 digits, and the issuer 1 to 7", FINAL },
	[T104_ERR_NO_PURSE] = { "no-purse", SC_ERROR_FILE_NOT_FOUND, 0,
	    "the purse is not on this card" },
	[T104_ERR_NOT_ISSUED] = { "purse-not-issued", SC_ERROR_NOT_ALLOWED, 0,
	    "the purse on this card has not been issued", FINAL },
	[T104_ERR_FOREIGN_CARD] = { "foreign-card", SC_ERROR_NOT_ALLOWED, 0,
	    "this card and this key belong to different issuers", FINAL },
	[T104_ERR_UNKNOWN_TILL] = { "unknown-till", SC_ERROR_NOT_ALLOWED, 0,
	    "this card was issued with fewer tills or desks, and has no key for this one", FINAL },
	[T104_ERR_NOT_GENUINE] = { "not-genuine", SC_ERROR_SM_AUTHENTICATION_FAILED, 0,
	    "the purse did not prove that it holds this key; it may be a forgery" },
	[T104_ERR_REVOKED] = { "till-revoked", SC_ERROR_NOT_ALLOWED, 0,
	    "the issuer has revoked this till or desk", FINAL },
	[T104_ERR_PURSE_CEILING] = { "over-ceiling", SC_ERROR_NOT_ALLOWED, 0,
	    "that would take the balance over the issuer's ceiling", DECLINES },
	[T104_ERR_LIMIT] = { "over-limit", SC_ERROR_NOT_ALLOWED, 0,
	    "that is over the issuer's limit for one payment", DECLINES },
	[T104_ERR_ID_IN_USE] = { "id-in-use", SC_ERROR_NOT_ALLOWED, 0,
	    "this card has another sale with that id" },
	[T104_ERR_NOT_REFUNDABLE] = { "not-refundable", SC_ERROR_NOT_ALLOWED, 0,
	    "a till gives back only its own sale on this card, up to its amount, and on a "
	    "version 1 purse only its last payment" },
	[T104_ERR_NOT_ERASABLE] = { "not-erasable", SC_ERROR_NOT_SUPPORTED, 0,
	    "the purse cannot be reset, nor its log cleared" },
	[T104_ERR_NOT_SHOWN] = { "not-shown", SC_ERROR_CARD_CMD_FAILED, 0,
	    "the card could not show it; the purse may not be set up", FINAL },
	[T104_ERR_OTHER_KEYS] = { "other-keys", SC_ERROR_NOT_ALLOWED, 0,
	    "that was done with other keys, and only those can settle it" },
	[T104_ERR_NOT_DESK] = { "not-issuer", SC_ERROR_NOT_ALLOWED, 0,
	    "this is a till's key, and only the issuer's or a desk's may do that", FINAL },
	[T104_ERR_DESK] = { "bad-desk", SC_ERROR_INVALID_ARGUMENTS, 0,
	    "a desk's number is from 1 to the number of desks in the issuer's key file", FINAL },
	[T104_ERR_TAKINGS] = { "over-takings", SC_ERROR_NOT_ALLOWED, 0,
	    "that is more than this till has taken from this card", DECLINES },
	[T104_ERR_PURSE_FULL] = { "purse-full", SC_ERROR_NOT_ALLOWED, 0,
	    "this purse has used up its receipts; cash it out, and install it anew", FINAL },
	[T104_ERR_OLD_PURSE] = { "old-purse", SC_ERROR_NOT_SUPPORTED, 0,
	    "this card has version 1 of the purse, which knows no desk and no cash-out, and "
	    "refunds only a till's last payment, whole", FINAL },
	[T104_ERR_PURSE_START] = { "purse-cannot-start", SC_ERROR_MEMORY_FAILURE, 0,
	    "the purse cannot start", FINAL | DETAILED },
	[T104_ERR_OPENAPI] = { "register-failed", SC_ERROR_CARD_CMD_FAILED, 0,
	    "the purse could not register", DETAILED },
	/* The till's errors come in a struct failure, which has their message. */
	[T104_ERR_STOPPED] = { "stopped" },
	[T104_ERR_FILE] = { "file" },
	[T104_ERR_BLOCKLIST] = { "blocklist" },
	[T104_ERR_BLOCKED_CARD] = { "blocked-card" },
	[T104_ERR_NO_SUCH_SALE] = { "no-such-sale" },
	[T104_ERR_JOURNAL] = { "journal" },
	[T104_ERR_NO_JOURNAL] = { "no-journal" },
	[T104_ERR_NOT_JOURNAL] = { "not-a-journal" },
	[T104_ERR_JOURNAL_DAMAGED] = { "journal-damaged" },
	[T104_ERR_JOURNAL_CUT_OFF] = { "journal-cut-off" },
	[T104_ERR_STATEMENT] = { "bad-statement" },
	/* So do the issuer's. */
	[T104_ERR_PIN_FILE] = { "pin-file" },
	[T104_ERR_RECORD] = { "record" },
	[T104_ERR_RECORD_ROW] = { "record" },
	[T104_ERR_RECORD_DUPLICATE] = { "record" },
	[T104_ERR_RECORD_LOCKED] = { "record-locked" },
	[T104_ERR_NOT_IN_RECORD] = { "not-in-record" },
	[T104_ERR_NOT_NEW] = { "not-new" },
	[T104_ERR_PIN_PENDING] = { "not-issued" },
	[T104_ERR_PIN_IN_DOUBT] = { "pin-in-doubt" },
	[T104_ERR_OPENING_LOAD] = { "over-ceiling" },
	[T104_ERR_LOAD_UNKNOWN] = { "outcome-unknown" },
	[T104_ERR_LATER_ORDER] = { "record" },
	[T104_ERR_OTHER_ORDER] = { "other-keys" },
	[T104_ERR_NOT_CAP] = { "not-cap" },
	[T104_ERR_CAP_TOO_LARGE] = { "cap-too-large" },
	[T104_ERR_CAP_TOO_NEW] = { "cap-too-new" },
	[T104_ERR_CARD_KEYS_FILE] = { "card-keys-file" },
	[T104_ERR_NO_MANAGER] = { "no-card-manager" },
	[T104_ERR_MANAGER_KEYS] = { "wrong-card-keys" },
	[T104_ERR_MANAGER_TRIED] = { "card-manager-tried" },
	[T104_ERR_MANAGER_BLOCKED] = { "card-manager-blocked" },
	[T104_ERR_MANAGER_REFUSED] = { "card-manager-refused" },
	[T104_ERR_APPLET_IN_THE_WAY] = { "applet-in-the-way" },
	[T104_ERR_PROTECTED_AID] = { "protected-aid" },
	[T104_ERR_NEEDS_FORCE] = { "needs-force" },
	[T104_ERR_HOLDS_MONEY] = { "holds-money" },
	[T104_ERR_LOCK_UNKNOWN] = { "outcome-unknown" },
};
/* clang-format on */

const char *
t104_strerror(enum t104_error error)
{
	if ((errors[error].traits & SETTING) != 0 && settings_fault[0] != '\0')
		return settings_fault;
	if ((errors[error].traits & DETAILED) != 0 && detail[0] != '\0')
		return detail;
	return errors[error].message != NULL ? errors[error].message : errors[error].name;
}

const char *
t104_error_name(enum t104_error error)
{
	return errors[error].name;
}

enum t104_error
t104_error_named(const char *name)
{
	for (size_t i = T104_OK + 1; i < COUNT_OF(errors); i++)
		if (strcmp(errors[i].name, name) == 0)
			return (enum t104_error)i;
	return T104_ERR_NOT_APPLIED;
}

bool
t104_error_concerns_tries(enum t104_error error)
{
	return (errors[error].traits & TRIES) != 0;
}

bool
t104_error_declines(enum t104_error error)
{
	return (errors[error].traits & DECLINES) != 0;
}

bool
t104_worth_retrying(enum t104_error error)
{
	return (errors[error].traits & FINAL) == 0;
}

bool
t104_is_wallet_refusal(enum t104_error error)
{
	return (errors[error].traits & WALLET) != 0;
}

enum t104_error
t104_explain(enum t104_error error, const char *subject, const char *cause)
{
	(void)snprintf(detail, sizeof(detail), "%s: %s", subject, cause);
	return error;
}

void
t104_explain_settings(const char *fault)
{
	(void)snprintf(settings_fault, sizeof(settings_fault), "%s", fault);
}

const char *
t104_error_detail(void)
{
	return detail;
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
