/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What a person can do about each error. */
#include "money/error.h"

#include <stddef.h>

#define WAKE_THE_CARD                                                                              \
	"Lay it on the reader again. If it is off, hold the power button for 3 seconds."
#define RUN_SETUP "Run: t104-tool wallet setup"
#define FREE_CONTAINER_0                                                                              \
	"To free container 0, delete its applet from the card, and this one too if it is registered " \
	"(\"t104-tool applets list\" shows both). Run \"t104-tool applets cleanup\", then load and "  \
	"set up this applet first. Deleting a wallet or a purse destroys the money in it."

static const char *const hints[MONEY_ERROR_COUNT] = {
	[T104_ERR_NO_CURVE] = "Install an OpenSSL that has it: openssl ecparam -list_curves",
	[T104_ERR_REMOVED] = WAKE_THE_CARD,
	[T104_ERR_TRANSMIT] = WAKE_THE_CARD,
	[T104_ERR_STALE_CHANNEL] =
	    "Hold the power button for 3 seconds. For a card that you issued, its --record and --serial may do instead.",
	[T104_ERR_BUSY] = "Close that program, often GnuPG's scdaemon, and try again.",
	[T104_ERR_PIN_INCORRECT] = "When no try is left, the card is locked for ever.",
	[T104_ERR_PIN_REPEATED] =
	    "Do not guess. If you are sure of this PIN, remove the folders $XDG_RUNTIME_DIR/t104 and /dev/shm/t104-UID to have it sent.",
	[T104_ERR_PIN_LOCKED] = "There is no PUK. A wallet that is set up still works.",
	[T104_ERR_LAST_TRY] =
	    "A wrong PIN now locks the card for ever. If you are sure, add --last-try or set T104_ALLOW_LAST_TRY=1.",
	[T104_ERR_LOGIN_UNCONFIRMED] = "Hold the card still and try again.",
	[T104_ERR_PIN_CHANGE_UNKNOWN] =
	    "Run \"t104-tool pin verify\" with the new PIN, and if that is wrong with the old one.",
	[T104_ERR_NOT_PAIRED] = "If it is yours, run: t104-tool pair",
	[T104_ERR_WRONG_CODE] =
	    "Try again. If you typed it right, the reader is talking to another card or device.",
	[T104_ERR_PAIRING_STORE] =
	    "Make that path usable. To replace a damaged key file, run: t104-tool pair",
	[T104_ERR_NO_SUCH_PAIRING] = ("A key in " SYSCONFDIR "/t104/paired is for root to remove."),
	[T104_ERR_TIMEOUT] = "Write it as 600, 10m, 1h or never.",
	[T104_ERR_AMOUNT] = "Decimals and larger amounts need the purse, and --keys.",
	[T104_ERR_DECIMALS] = "Write a thousand as 1000, and two and a half as 2.50.",
	[T104_ERR_NO_CONTAINER] = "See: t104-tool applets list",
	[T104_ERR_NOT_CONTAINER_0] = (FREE_CONTAINER_0),
	[T104_ERR_NO_WALLET] =
	    "Run \"t104-tool applets install EWalletApplet.cap\", or set wallet_aid; see t104.conf(5).",
	[T104_ERR_NOT_REGISTERED] = (RUN_SETUP " (or give --keys, for the purse)"),
	[T104_ERR_NOT_GRANTED] = RUN_SETUP,
	[T104_ERR_REGISTER_FAILED] = "Free some with: t104-tool applets cleanup",
	[T104_ERR_OPENAPI] =
	    "Switch the card off and on, and try again. If it fails again, report it with the output of: t104-tool doctor",
	[T104_ERR_PURSE_START] =
	    "If memory is short, delete another applet. Otherwise report it with the output of: t104-tool doctor",
	[T104_ERR_DECIMAL] = "\"t104-tool wallet reset\" sets all three slots to 0.",
	[T104_ERR_OUTCOME_UNKNOWN] =
	    "Do not repeat it. Compare the card's balance with the one before.",
	[T104_ERR_NEEDS_KEYS] = "Name the file with --keys or T104_KEYS.",
	[T104_ERR_NO_PURSE] =
	    "For the vendor's wallet, leave out --keys, T104_KEYS and purse_keys.",
	[T104_ERR_NOT_ISSUED] =
	    "Issue it with \"t104-tool provision --record FILE --keys FILE\", or if its PIN is set already, with \"t104-tool wallet setup --keys FILE\".",
	[T104_ERR_NOT_GENUINE] =
	    "Hold the card still and try again. If it fails again, do not accept it.",
	[T104_ERR_ID_IN_USE] = "Give each sale an id of its own.",
	[T104_ERR_NOT_REFUNDABLE] = "The issuer can give the money back with a load.",
	[T104_ERR_NOT_SHOWN] = (RUN_SETUP " --keys FILE"),
	[T104_ERR_BLOCKLIST] = "No money moves until the list can be read.",
	[T104_ERR_BLOCKED_CARD] = "Send its holder to the issuer.",
	[T104_ERR_NO_SUCH_SALE] =
	    "Look for its id in \"t104-tool journal list\", with the same --journal.",
	[T104_ERR_JOURNAL_DAMAGED] =
	    "Keep the file, and go on with a copy from before or with a new journal.",
	[T104_ERR_RECORD_ROW] = "Correct the record, or restore it from a copy.",
	[T104_ERR_RECORD_DUPLICATE] = "Remove the one that is wrong.",
	[T104_ERR_RECORD_LOCKED] = "Let it finish, or use another record.",
	[T104_ERR_NOT_NEW] = "If you know its PIN, give that in T104_PIN.",
	[T104_ERR_PIN_PENDING] = "Run provision again to finish it.",
	[T104_ERR_PIN_IN_DOUBT] =
	    "If you know its PIN, run \"t104-tool pin verify\" without --record, and put that PIN in its row.",
	[T104_ERR_LATER_ORDER] = "Finish it with that release.",
	[T104_ERR_OTHER_ORDER] =
	    "Finish it with the same --keys as then, or with none if it had none.",
	[T104_ERR_NOT_CAP] =
	    "Name the .cap file itself. If you downloaded it, take the raw file and not the page that shows it.",
	[T104_ERR_CAP_TOO_LARGE] = "Build the applet with less in it, or split its package.",
	[T104_ERR_CAP_TOO_NEW] = "Get or build it for Java Card 3.0.4.",
	[T104_ERR_CARD_KEYS_FILE] = "It has the lines enc=HEX, mac=HEX and dek=HEX.",
	[T104_ERR_NO_MANAGER] = "Please report this, with the output of: t104-tool doctor",
	[T104_ERR_MANAGER_KEYS] =
	    "Give the issuer's key that locked it with --keys, or its own keys with --card-keys. A few failed tries block it for good.",
	[T104_ERR_MANAGER_TRIED] =
	    "Put the card aside until you know the cause. A few failed tries block it for good.",
	[T104_ERR_MANAGER_BLOCKED] =
	    "No key can open it again. The applets that are on the card should still work.",
	[T104_ERR_APPLET_IN_THE_WAY] =
	    "Find it with \"t104-tool applets installed\", and delete it first if you can do without its data.",
	[T104_ERR_PROTECTED_AID] =
	    "The card may not work without it, so not even --force deletes it.",
	[T104_ERR_LOCK_UNKNOWN] = "Run the same command again. It finds out, and finishes the job.",
};

const char *
failure_hint(const struct failure *error)
{
	return error->hint != NULL ? error->hint : hints[error->code];
}
