/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the files of t104-tool share. */
#ifndef TOOL_H
#define TOOL_H

#include "money/station/station.h"
#include "money/till/describe.h"
#include "money/till/files.h"
#include "tools/cli/cli.h"
#include "wallet/wallet.h"

enum option {
	OPTION_PIN_FILE,
	OPTION_RECORD,
	OPTION_LAST_TRY,
	OPTION_NEW_PIN_FILE,
	OPTION_FORMAT,
	OPTION_TIMEOUT,
	OPTION_WALLET,
	OPTION_LOAD,
	OPTION_COUNT,
	OPTION_ACCEPT_UNPAIRED,
	OPTION_ID,
	OPTION_NEW_TAP,
	OPTION_JOURNAL,
	OPTION_BLOCKLIST,
	OPTION_SINCE,
	OPTION_UNTIL,
	OPTION_DECIMAL_COMMA,
	OPTION_AFTER,
	OPTION_CLOSE,
	OPTION_ALL,
	OPTION_KEYS,
	OPTION_OUT,
	OPTION_TILLS,
	OPTION_DESKS,
	OPTION_DESK,
	OPTION_CEILING,
	OPTION_LIMIT,
	OPTION_CARD_KEYS,
	OPTION_FORCE,
	OPTION_INSTALL,
	OPTION_LOCK,
	OPTION_KEY,
	OPTION_SECRET,
	OPTION_CODE,
	OPTION_STATION,
	OPTION_WITHOUT,
};

/* What lasts for one run. Only driver.c, files.c and progress.c change it. */
struct tool {
	struct t104_driver driver; /* comes first, so that a card's driver leads here */
	const struct cli *cli;
	struct till_files files;
	bool settings_read;
	struct station station; /* if its folder is named, it is open */
	char record[PATH_MAX + sizeof(STATION_RECORD)];
	struct wallet wallet; /* of the present card */
	struct progress_line {
		bool shown;
		enum audit_stage stage;
		int64_t next_ms;
	} progress;
};

/* report.c. Records an error with its advice, and gives its exit status. T104_OK gives DONE. */
enum outcome report(struct cli *cli, error_code error);
enum outcome report_failure(struct cli *cli, const struct failure *error);
/* Tells a library that its callback failed with this outcome, whose error is recorded already. */
bool stop_with(struct cli *cli, enum outcome outcome, struct failure *error);
/* Finds the card that the options mean, and puts its serial into the result. */
enum outcome connect_card(struct cli *cli);
const char *serial_of(const struct cli *cli);

/* driver.c */
struct sc_card_driver *tool_driver(const struct cli *cli);
/* After cli_open: from now on, connects to an issued purse directly. */
void go_straight_to_purse(const struct cli *cli);
void leave_card(struct cli *cli);

/* amount.c */
/* Puts an amount as a number, and exactly, in hundredths, under the same key with "_minor". */
void put_amount(json_t *object, const char *key, uint64_t hundredths);
void put_no_amount(json_t *object, const char *key);
/* Beside a "till", adds "desk" if its number is a desk's, and "station" if it has a name. */
void put_holder(const struct cli *cli, json_t *object, uint8_t till);
void put_receipt(json_t *object, const struct t104_receipt *receipt);

/* login.c. Finds the card if need be, and logs in with a PIN from wherever the options say. */
enum outcome log_in(struct cli *cli);

/* pairing.c. Asks for the code on the card's screen, and pairs the card. */
enum outcome pair_card(struct cli *cli);
/* Offers that for an unpaired card. It ends in DONE only if the card may be sent a PIN. */
enum outcome offer_pairing(struct cli *cli);

/* issuer.c */
enum outcome read_terms(struct cli *cli, struct t104_terms *terms);
/* Gives the last second in which a key was still honest, or 0 without --since. */
enum outcome read_theft(struct cli *cli, uint32_t *since);
/* Warns if the keys have the till or desk as revoked from an earlier time than that. */
void warn_of_earlier_theft(
    struct cli *cli, const struct t104_keys *issuer, uint8_t till, uint32_t since);

/* progress.c. These take the cli as their context. The first gives false after Ctrl-C. */
bool progress_show(const struct audit_progress *progress, void *context);
void progress_warn(const char *text, void *context);
void progress_clear(const struct cli *cli);

/* timeout.c */
enum outcome parse_timeout(struct cli *cli, const char *text, uint16_t *timeout);
void show_timeout(struct cli *cli, const char *label, uint16_t timeout);

/* applets/containers.c */
enum outcome show_containers(struct cli *cli, const char *indent);

/* wallet/ */
/* "ready", "absent" and so on; NULL if the error says nothing about the wallet. */
const char *wallet_state_name(error_code error);
/* Puts the wallet's figures into the object, and prints them. NULL stands for unknown ones. */
void show_figures(struct cli *cli, json_t *into, const struct t104_figures *figures);
void warn_of_full_log(struct cli *cli, size_t entries);

/* files.c. Finds the name of a file: in its option, the environment or the settings. */
enum outcome find_file(struct cli *cli, enum till_file file);
/* Gives "" if no blocklist is named, or the option is empty. */
enum outcome find_blocklist(struct cli *cli, const char **path);
/* Reads the key file that has been found, if one is named. */
error_code read_keys(const struct cli *cli);
/* Finds the key file, and reads it. */
enum outcome find_keys(struct cli *cli);
/* The same, and it fails unless there are keys and they are the issuer's. */
enum outcome find_issuer_keys(struct cli *cli);
/* Finds the station, which must be named, and opens it for this run. To change it, lock it. */
enum outcome find_station(struct cli *cli, bool locked, struct station **station);
/* Finds the record: in its option, or else at the office. NULL if there is none. */
enum outcome find_record(struct cli *cli, const char **record);
/* Gives the name of the station with this number, or "" unless an open one knows it. */
const char *station_name_of(const struct cli *cli, uint8_t till);
/* These give what has been found. The keys are NULL if there are none. */
const struct till_files *files_of(const struct cli *cli);
const struct t104_keys *keys_of(const struct cli *cli);
const char *record_of(const struct cli *cli);
/* The wallet of the present card, with those keys. Close it before the card is disconnected. */
struct wallet *wallet_of(const struct cli *cli);
void close_wallet(const struct cli *cli);

#endif
