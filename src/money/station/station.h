/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A station is the folder of one till, one desk or the office. These calls carry journals to the
 * office and its news back. They hold no rule about money. docs/purse/formats.md describes the
 * files.
 */
#ifndef STATION_STATION_H
#define STATION_STATION_H

#include "money/audit/audit.h"
#include "money/audit/set.h"

#include <limits.h>

#define STATION_RECORD "record.csv"

enum { STATION_NAME_MAX = 64, DIGEST_TEXT_LEN = 16 };

struct path {
	char text[PATH_MAX];
};

struct station_caller {
	void (*warn)(const char *text, void *context);
	/* As in struct audit_request. */
	bool (*progress)(const struct audit_progress *progress, void *context);
	void *context;
};

/* What the office knows of a station. */
struct member {
	char name[STATION_NAME_MAX + 1]; /* "" if no station has this number */
	uint32_t syncs, syncs_at_closing;
	uint32_t copied_at; /* by its own clock; 0 if no journal has come */
	uint32_t forked_in; /* the last period in which a journal lacked earlier sales */
	char latest[DIGEST_TEXT_LEN + 1]; /* of its journal */
};

struct station {
	struct station_caller caller;
	struct path folder;
	int lock;
	struct t104_keys keys;
	char name[STATION_NAME_MAX + 1];
	uint32_t syncs;
	/* The office's part */
	uint32_t period; /* the last that is closed */
	bool adopted;    /* it began with the files of a canteen that had no stations */
	struct member members[T104_NUMBERS];
	struct set replaced; /* the serials of cards whose balance was moved */
};

/* folder.c. Fails unless the folder is a station's. */
bool station_check_folder(const char *folder, struct failure *error);
/* Opens a station. To change it, ask for its lock. Close it whatever comes of this. */
bool station_open(struct station *station, const char *folder, bool locked,
    struct station_caller caller, struct failure *error);
void station_close(struct station *station);
bool station_is_office(const struct station *station);
/* Fails unless it is the office. The words say what was asked for. */
bool station_check_office(const struct station *station, const char *words, struct failure *error);
/* Finds the number of the till or desk with this name. */
bool station_find_member(
    const struct station *office, struct cursor name, uint8_t *number, struct failure *error);

/* The files that a new station starts from. Any may be NULL. */
struct adoption {
	const char *keys, *journal;
	const char *record, *blocklist, *statement; /* for the office */
};

/* create.c. Makes the office, with a new key under these terms unless it adopts one. */
bool station_init(const char *folder, const struct t104_terms *terms,
    const struct adoption *adoption, struct station_caller caller, struct failure *error);
/* Makes a till or a desk, and gives its number. */
bool station_add(struct station *office, const char *folder, bool desk,
    const struct adoption *adoption, uint8_t *number, struct failure *error);

struct sync_result {
	uint32_t news;   /* the number of its own, afterwards */
	bool found_news; /* of its office, on the stick */
	bool is_new;     /* to this station */
};

/* sync.c. Exchanges journals and news with a stick. */
bool station_sync(
    struct station *station, const char *stick, struct sync_result *result, struct failure *error);

/* office.c. Fails while the office has found that it was restored or copied. */
bool station_check_current(const struct station *office, struct failure *error);
/* Says whether a till or desk has synced since the last closing. */
bool station_has_synced(const struct member *member);
/* Audits the open period. The request names no journal, no keys and no statement to start from. */
bool station_audit(const struct station *office, struct audit_request request, struct books **books,
    struct failure *error);
/* Closes it, also if the stations with these names have not synced. It gives the statement. */
bool station_close_period(struct station *office, const char *without, bool all,
    struct books **books, struct path *statement, struct failure *error);
bool station_revoke(struct station *office, const char *name, uint32_t since, uint8_t *number,
    struct failure *error);

/* cards.c */
bool station_block(struct station *office, const char *serial, struct failure *error);
/* Fails for a card that was replaced. */
bool station_unblock(struct station *office, const char *serial, struct failure *error);
/* Audits a card that is to be replaced, and fails if the office may not do that now. */
bool station_plan_replacement(
    const struct station *office, const char *serial, struct books **books, struct failure *error);
/* Blocks it for as long as it has that purse. */
bool station_note_replaced(struct station *office, const char *serial, struct failure *error);
/* Unblocks it if it was replaced, since that purse is gone. */
bool station_note_new_purse(struct station *office, const char *serial, struct failure *error);

#endif
