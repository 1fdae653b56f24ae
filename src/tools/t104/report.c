/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The exit status of each error, and what the user should do about it. */
#include "tools/t104/tool.h"

#define WAKE_THE_CARD                                                                              \
	"Lay it on the reader again. If it is off, hold the power button for 3 seconds."
#define RUN_SETUP "Run: t104-tool wallet setup"
#define FREE_CONTAINER_0                                                                              \
	"To free container 0, delete its applet from the card, and this one too if it is registered " \
	"(\"t104-tool applets list\" shows both). Run \"t104-tool applets cleanup\", then load and "  \
	"set up this applet first. Deleting a wallet or a purse destroys the money in it."

static const struct {
	enum outcome outcome; /* An error that names none ends in REFUSED. */
	const char *hint;
} advice[MONEY_ERROR_COUNT] = {
	[T104_ERR_NO_CURVE] = { .hint =
				    "Install an OpenSSL that has it: openssl ecparam -list_curves" },
	[T104_ERR_REMOVED] = { NO_CARD, WAKE_THE_CARD },
	[T104_ERR_TRANSMIT] = { NO_CARD, WAKE_THE_CARD },
	[T104_ERR_STALE_CHANNEL] = { .hint =
					 "Hold the power button for 3 seconds. For a card that you issued, its --record may do instead." },
	[T104_ERR_BUSY] = { .hint = "Close that program, often GnuPG's scdaemon, and try again." },
	[T104_ERR_PIN_INCORRECT] = { .hint = "When no try is left, the card is locked for ever." },
	[T104_ERR_PIN_REPEATED] = { .hint =
					"Do not guess. If you are sure of this PIN, remove the folders $XDG_RUNTIME_DIR/t104 and /dev/shm/t104-UID to have it sent." },
	[T104_ERR_PIN_LOCKED] = { .hint = "There is no PUK. A wallet that is set up still works." },
	[T104_ERR_LAST_TRY] = { .hint =
				    "A wrong PIN now locks the card for ever. If you are sure, add --last-try." },
	[T104_ERR_LOGIN_UNCONFIRMED] = { .hint = "Hold the card still and try again." },
	[T104_ERR_PIN_CHANGE_UNKNOWN] = { UNKNOWN,
	    "Run \"t104-tool pin verify\" with the new PIN, and if that is wrong with the old one." },
	[T104_ERR_NOT_PAIRED] = { .hint = "If it is yours, run: t104-tool pair" },
	[T104_ERR_WRONG_CODE] = { .hint =
				      "Try again. If you typed it right, the reader is talking to another card or device." },
	[T104_ERR_PAIRING_STORE] = { .hint =
					 "Make that path usable. To replace a damaged key file, run: t104-tool pair" },
	[T104_ERR_NO_SUCH_PAIRING] = { .hint = "A key in " SYSCONFDIR
					       "/t104/paired is for root to remove." },
	[T104_ERR_SERIAL] = { .outcome = USAGE },
	[T104_ERR_TIMEOUT] = { USAGE, "Write it as 600, 10m, 1h or never." },
	[T104_ERR_AID] = { .outcome = USAGE },
	[T104_ERR_AMOUNT] = { USAGE, "Decimals and larger amounts need the purse, and --keys." },
	[T104_ERR_PURSE_AMOUNT] = { .outcome = USAGE },
	[T104_ERR_DECIMALS] = { USAGE, "Write a thousand as 1000, and two and a half as 2.50." },
	[T104_ERR_NO_CONTAINER] = { .hint = "See: t104-tool applets list" },
	[T104_ERR_NOT_CONTAINER_0] = { .hint = FREE_CONTAINER_0 },
	[T104_ERR_NO_WALLET] = { .hint =
				     "Run \"t104-tool applets install EWalletApplet.cap\", or set wallet_aid; see t104.conf(5)." },
	[T104_ERR_NOT_REGISTERED] = { .hint = RUN_SETUP " (or give --keys, for the purse)" },
	[T104_ERR_NOT_GRANTED] = { .hint = RUN_SETUP },
	[T104_ERR_REGISTER_FAILED] = { .hint = "Free some with: t104-tool applets cleanup" },
	[T104_ERR_OPENAPI] = { REFUSED,
	    "Switch the card off and on, and try again. If it fails again, report it with the output of: t104-tool doctor" },
	[T104_ERR_PURSE_START] = { REFUSED,
	    "If memory is short, delete another applet. Otherwise report it with the output of: t104-tool doctor" },
	[T104_ERR_DECIMAL] = { .hint = "\"t104-tool wallet reset\" sets all three slots to 0." },
	[T104_ERR_OUTCOME_UNKNOWN] = { UNKNOWN,
	    "Do not repeat it. Compare the card's balance with the one before." },
	[T104_ERR_ID] = { .outcome = USAGE },
	[T104_ERR_NEEDS_KEYS] = { .hint = "Name the file with --keys or T104_KEYS." },
	[T104_ERR_DESK] = { .outcome = USAGE },
	[T104_ERR_TILL] = { .outcome = USAGE },
	[T104_ERR_DIGITS] = { .outcome = USAGE },
	[T104_ERR_NO_PURSE] = { .hint =
				    "For the vendor's wallet, leave out --keys, T104_KEYS and purse_keys." },
	[T104_ERR_NOT_ISSUED] = { .hint =
				      "Issue it with \"t104-tool provision --record FILE --keys FILE\", or if its PIN is "
				      "set already, with \"t104-tool wallet setup --keys FILE\"." },
	[T104_ERR_NOT_GENUINE] = { .hint =
				       "Hold the card still and try again. If it fails again, do not accept it." },
	[T104_ERR_ID_IN_USE] = { .hint = "Give each sale an id of its own." },
	[T104_ERR_NOT_REFUNDABLE] = { .hint = "The issuer can give the money back with a load." },
	[T104_ERR_NOT_SHOWN] = { .hint = RUN_SETUP " --keys FILE" },
	[T104_ERR_BLOCKLIST] = { .hint = "No money moves until the list can be read." },
	[T104_ERR_BLOCKED_CARD] = { .hint = "Send its holder to the issuer." },
	[T104_ERR_NO_SUCH_SALE] = { .hint = "See: t104-tool journal list" },
	[T104_ERR_JOURNAL_DAMAGED] = { .hint =
					   "Keep the file, and go on with a copy from before or with a new journal." },
	[T104_ERR_RECORD_ROW] = { .hint = "Correct the record, or restore it from a copy." },
	[T104_ERR_RECORD_DUPLICATE] = { .hint = "Remove the one that is wrong." },
	[T104_ERR_RECORD_LOCKED] = { .hint = "Let it finish, or use another record." },
	[T104_ERR_NOT_NEW] = { .hint = "If you know its PIN, give that in T104_PIN." },
	[T104_ERR_PIN_PENDING] = { .hint = "Run provision again to finish it." },
	[T104_ERR_PIN_IN_DOUBT] = { REFUSED,
	    "If you know its PIN, run \"t104-tool pin verify\" without --record, and put that PIN in its row." },
	[T104_ERR_OPENING_LOAD] = { .outcome = USAGE },
	[T104_ERR_LATER_ORDER] = { .hint = "Finish it with that release." },
	[T104_ERR_OTHER_ORDER] = { REFUSED,
	    "Finish it with the same --keys as then, or with none if it had none." },
	[T104_ERR_NOT_CAP] = { REFUSED,
	    "Name the .cap file itself. If you downloaded it, take the raw file and not the page that shows it." },
	[T104_ERR_CAP_TOO_LARGE] = { REFUSED,
	    "Build the applet with less in it, or split its package." },
	[T104_ERR_CAP_TOO_NEW] = { REFUSED, "Get or build it for Java Card 3.0.4." },
	[T104_ERR_CARD_KEYS_FILE] = { REFUSED, "It has the lines enc=HEX, mac=HEX and dek=HEX." },
	[T104_ERR_NO_MANAGER] = { REFUSED,
	    "Please report this, with the output of: t104-tool doctor" },
	[T104_ERR_MANAGER_KEYS] = { REFUSED,
	    "Give the issuer's key that locked it with --keys, or its own keys with --card-keys. A few failed tries block it for good." },
	[T104_ERR_MANAGER_TRIED] = { REFUSED,
	    "Put the card aside until you know the cause. A few failed tries block it for good." },
	[T104_ERR_MANAGER_BLOCKED] = { REFUSED,
	    "No key can open it again. The applets that are on the card should still work." },
	[T104_ERR_APPLET_IN_THE_WAY] = { REFUSED,
	    "Find it with \"t104-tool applets installed\", and delete it first if you can do without its data." },
	[T104_ERR_PROTECTED_AID] = { REFUSED,
	    "The card may not work without it, so not even --force deletes it." },
	[T104_ERR_LOCK_UNKNOWN] = { UNKNOWN,
	    "Run the same command again. It finds out, and finishes the job." },
};

static bool
concerns_tries(error_code code)
{
	return code < T104_ERROR_COUNT && t104_error_concerns_tries((enum t104_error)code);
}

enum outcome
report_failure(struct cli *cli, const struct failure *error)
{
	const error_code code = error->code;
	const enum outcome outcome = advice[code].outcome != DONE ? advice[code].outcome : REFUSED;
	char buffer[32] = "";
	struct writer detail = writer_over(buffer, sizeof(buffer));
	uint8_t tries = 0;

	if (code == T104_ERR_STOPPED)
		return (enum outcome)error->status;
	if (concerns_tries(code) && t104_known_tries(cli->card, &tries)) {
		cli_set(cli, "tries_left", json_integer(tries));
		if (tries > 0 && code != T104_ERR_LAST_TRY)
			writer_printf(&detail, "; %d %s left", tries, tries == 1 ? "try" : "tries");
	}
	return cli_fail(cli, outcome, money_error_name(code),
	    error->hint != NULL ? error->hint : advice[code].hint, "%s%s", error->message, buffer);
}

enum outcome
report(struct cli *cli, error_code error)
{
	struct failure failure;

	return check_result(error, &failure) ? DONE : report_failure(cli, &failure);
}

bool
stop_with(struct cli *cli, enum outcome outcome, struct failure *error)
{
	error->status = (int)outcome;
	if (outcome != DONE)
		return failure_set(error, T104_ERR_STOPPED, "%s",
		    cli_text_of(json_object_get(cli->result, "error"), "message"));
	return true;
}

const char *
serial_of(const struct cli *cli)
{
	return t104_identity(cli->card)->serial;
}

enum outcome
connect_card(struct cli *cli)
{
	const enum outcome outcome =
	    cli->values[OPTION_NEW_TAP] != NULL ? cli_connect_new(cli) : cli_connect(cli);

	if (outcome != DONE)
		return outcome;
	cli_set(cli, "serial", json_string(serial_of(cli)));
	if (cli->values[OPTION_LAST_TRY] != NULL)
		t104_allow_last_try(cli->card);
	return DONE;
}
