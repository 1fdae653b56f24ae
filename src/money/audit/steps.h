/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The steps of an audit, in their order, and what they share. */
#ifndef AUDIT_STEPS_H
#define AUDIT_STEPS_H

#include "money/audit/evidence.h"
#include "money/till/purpose.h"

/* A card whose balance was moved by loads with the id "for-SERIAL". */
struct replaced_card {
	uint8_t serial[SERIAL_BYTES];
	int64_t moved;
	const struct claim *last_load; /* on another card, or NULL */
	const struct claim *own_load;  /* on this card, after it was issued anew, or NULL */
};

struct audit {
	const struct audit_request *request;
	struct evidence evidence;
	struct books *books;
	bool out_of_memory; /* like a cursor, it remembers this failure */
	/* The tally makes these anew. */
	struct set replaced;
	struct sale_member *sales; /* the claims, sorted by account and sale */
};

/* audit.c. Frees all but the books. */
void audit_release(struct audit *audit);

/* gather.c. Reads the journals into the evidence, but for receipts that were closed. */
bool gather(struct audit *audit, struct failure *error);
/* verify.c. Reports and removes the receipts that no card made. The claims must be sorted. */
bool verify(struct audit *audit, struct failure *error);

/* accounts.c. Follows each account through its receipts, and adds up what is on the cards. */
void follow_accounts(struct audit *audit);
/* Gives the entry that still waits for this claim's receipt, or NULL. */
struct attempt *find_waiting(const struct audit *audit, const struct claim *claim);
/* Gives the last receipt of the account that starts at *next, and moves on to the next account. */
const struct claim *last_of_account(const struct audit *audit, size_t *next);

/* sales.c. Sets each refund against its payment or load. */
void match_refunds(struct audit *audit);
/* Reports a sale that still stands twice on one card. */
void find_double_charges(struct audit *audit);
/* Where one receipt of a sale is kept for the next period, this keeps all of them. */
void keep_whole_sales(struct audit *audit);

/* loads.c. Finds the loads that gave a payment back, moved a balance, or repeated another. */
void match_loads(struct audit *audit);
/* Gives the receipts' name for an id. */
void sale_of_id(struct audit *audit, const struct purpose *parts, uint8_t sale[T104_SALE_LEN]);
/* Gives the load that moved this card's balance to another card, or NULL. */
const struct claim *find_replacement(const struct audit *audit, const struct place *card);

/* tally.c. Runs those steps on the sorted claims, and adds each claim to its till's account. */
void tally(struct audit *audit);
/* Takes the claims so far as counted, so that a later tally gives only what has changed. */
void tally_closed(struct audit *audit);

/* findings.c. Notes a finding, once. Without memory it gives NULL. */
struct flaw *add_flaw(struct audit *audit, const struct flaw_key *key);
/* The same for a genuine receipt, in the name of the till that made it. */
void report_claim(
    struct audit *audit, enum finding_kind kind, const struct claim *claim, uint8_t other_till);

/* lists.c. Puts the new findings and the lists of sales into the books. */
void list_results(struct audit *audit);

/* advice.c. Finds an id for each refund that is due, and reports on the card that was asked for. */
void advise(struct audit *audit);

#endif
