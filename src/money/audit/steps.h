/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The steps of an audit, in their order, and what they share. */
#ifndef AUDIT_STEPS_H
#define AUDIT_STEPS_H

#include "money/audit/fingerprints.h"

/* One life of one card's purse. A card's accounts sort from its oldest to its newest. */
struct account {
	struct account_key {
		uint8_t serial[SERIAL_BYTES];
		uint8_t age[sizeof(uint64_t)];
		uint8_t life[sizeof(uint16_t)];
	} key;
	struct span receipts;
	uint16_t life;
	uint32_t began;                       /* by the clock of its first receipt */
	uint32_t counter, balance;            /* of its last */
	uint32_t moved;                       /* of that balance, to a replacement */
	int64_t loaded_for;                   /* by the loads that moved it, which may be more */
	int64_t excess;                       /* of those loads, over what its card held */
	const struct known_receipt *moved_by; /* the first of them, or NULL */
};

struct audit {
	const struct audit_request *request;
	struct evidence evidence;
	struct fingerprints fingerprints;
	struct books *books;
	bool out_of_memory; /* like a cursor, it remembers this failure */
	/* Each matching makes these anew. */
	struct set accounts;
	struct sale_member *sales; /* the receipts, sorted by account and sale */
};

/* steps.c */
struct audit audit_new(const struct audit_request *request);
/* Frees all but the books. */
void audit_release(struct audit *audit);
/* Does what set_add does, and remembers a failure. */
void *audit_add(struct audit *audit, struct set *set, const void *key);
/* Notes a finding, once. Without memory it gives NULL. */
struct noted_finding *audit_note_finding(struct audit *audit, const struct finding_key *key);
/* The same for a genuine receipt, in the name of the till that made it. */
void audit_report(struct audit *audit, enum finding_kind kind, const struct known_receipt *known,
    uint8_t other_till);
/* The same if another receipt is its cause. Each cause is a finding, also after a closing. */
void audit_report_because(struct audit *audit, enum finding_kind kind,
    const struct known_receipt *known, const struct known_receipt *cause, uint8_t other_till);

/* read-journals.c. Reads the journals into the evidence. */
bool audit_read_journals(struct audit *audit, struct failure *error);
/* check-tags.c. Reports and removes the receipts that no card made. They must be sorted. */
bool audit_check_tags(struct audit *audit, struct failure *error);

/* period.c. Takes the statement's receipts as counted, so that the books show only what changes. */
void audit_begin_period(struct audit *audit);
/* Runs the steps below on the sorted receipts, and posts each to the ledger. */
void audit_add_up(struct audit *audit);

/* names.c. Finds the purposes of loads whose ids no entry shows. */
void audit_name_loads(struct audit *audit);

/* accounts.c. Sorts the receipts into accounts. */
void audit_find_accounts(struct audit *audit);
/* Follows each account through its receipts, and reports what does not fit. */
void audit_check_accounts(struct audit *audit);
/* Gives the indexes of a card's accounts. */
struct span accounts_of_card(const struct audit *audit, const struct position *card);
/* Gives the account that a position lies in, or NULL. */
struct account *account_at(const struct audit *audit, const struct position *at);
/* Gives the account that has taken over from this one, on any card, or NULL. */
const struct account *account_successor(const struct audit *audit, const struct account *account);
/* Says whether a load has moved its balance to another card. */
bool account_is_replaced(const struct account *account);

/* sales.c. Sets each refund against its payment or load. */
void audit_match_refunds(struct audit *audit);
/* Reports each sale that stands twice on a card, and keeps whole those that are kept in part. */
void audit_check_sales(struct audit *audit);
/* Says whether the attempt's account has a receipt of the same sale, by whichever try. */
bool audit_has_sale(const struct audit *audit, const struct attempt *attempt);

/* purposes.c. Sets each load that took no cash against what it repays or replaces. */
void audit_match_purposes(struct audit *audit);
/* loads.c. Reports each load for cash that repeats another. */
void audit_check_loads(struct audit *audit);

/* lists.c. Says which list a receipt belongs in, once it is matched. */
enum verdict audit_verdict(const struct audit *audit, const struct known_receipt *known);
/* Puts the new findings and the lists of sales into the books. */
void audit_list_results(struct audit *audit);

/* advice.c. Finds an id for each refund that is due, and reports on the card that was asked for. */
void audit_advise(struct audit *audit);

#endif
