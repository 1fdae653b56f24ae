/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Checks and adds up the receipts in any number of journals, and closes a period. Amounts are
 * hundredths, and docs/purse/audit.md says what each result means.
 */
#ifndef AUDIT_AUDIT_H
#define AUDIT_AUDIT_H

#include "money/audit/ledger.h"
#include "money/error.h"
#include "wallet/purse/keys.h"

enum {
	NO_TILL = T104_DESK_BASE,
	/* A short list has this many, and then the first of each till and kind of receipt. */
	FINDINGS_SHOWN = 100, /* of each kind of finding */
	SALES_SHOWN = 1000,
};

/* Statements hold these numbers, so a new kind goes at the end. */
enum finding_kind {
	FINDING_FORGED,
	FINDING_ALTERED,
	FINDING_NO_RECEIPT,
	FINDING_CLONE,
	FINDING_GAP,
	FINDING_BALANCE,
	FINDING_NOT_BOOKED,
	FINDING_NO_JOURNAL,
	FINDING_REFUNDED_TWICE,
	FINDING_CHARGED_TWICE,
	FINDING_LOADED_TWICE,
	FINDING_MISUSED_ID,
	FINDING_REPLACED_CARD,
	FINDING_MOVED_TOO_MUCH,
	FINDING_REVOKED,
	FINDING_GOODS_AND_REFUND,
	FINDING_LOADED_AGAIN,
	FINDING_KIND_COUNT,
};

struct finding {
	enum finding_kind kind;
	char serial[T104_SERIAL_LEN + 1]; /* "" if the entry's cannot be read */
	uint8_t till, other_till;         /* either may be NO_TILL */
	uint32_t counter;
	uint32_t missing; /* for a gap, the number of receipts that it spans, from counter on */
	/* The receipt's, or for a gap the change in the balance. An amount of 0 means unknown. */
	enum t104_transfer_kind movement;
	uint32_t amount;
};

enum verdict {
	VERDICT_NONE, /* an ordinary sale, which is in no list */
	VERDICT_OPEN,
	VERDICT_MOVED,
	VERDICT_NOT_MOVED,
	VERDICT_MADE_LATER,  /* a try that did not go through, at a sale that has since been made */
	VERDICT_UNTOLD_LOAD, /* a load for cash that went through, although its desk was not told */
	VERDICT_REFUND_DUE,
	VERDICT_REPAID, /* a payment that a desk gave back with a load */
	VERDICT_FINISHED_AND_REPAID,
	VERDICT_TAKEN_BACK,  /* the refund of a load */
	VERDICT_REPLACEMENT, /* a load that moved another card's balance */
};

/* A load for which the desk takes no cash. */
struct advised_load {
	int64_t amount;
	char id[T104_ID_SIZE];            /* "" if no load is advised */
	char serial[T104_SERIAL_LEN + 1]; /* of the card to load, or "" for a new one */
};

struct listed_sale {
	char serial[T104_SERIAL_LEN + 1];
	char id[T104_ID_SIZE];
	enum t104_transfer_kind kind;
	enum verdict verdict;
	bool revoked; /* it was made after its till's revocation */
	uint8_t till;
	uint16_t life;
	uint32_t counter; /* of the receipt that it made, or would have made */
	uint32_t amount, seconds;
	char replaces[T104_SERIAL_LEN + 1]; /* the card whose balance it moved, or "" */
	struct advised_load refund;         /* of what is still due */
};

enum sale_list_name {
	LIST_REFUNDS,
	LIST_SETTLED,
	LIST_OPEN,
	LIST_REPLACEMENTS,
	LIST_TAKEN_BACK,
	LIST_COUNT
};

struct sale_list {
	size_t count, shown;
	struct listed_sale *sales; /* those that are shown */
};

/* What is known of a till or a desk, apart from its sums in the ledger. */
struct till_report {
	bool has_entries;
	bool has_receipts; /* in any period, as far as they are known */
	bool expected;     /* the statement says that it was in use */
	bool missing;      /* its journal seems to be missing */
	int64_t receipts;  /* in this period */
};

enum doubt {
	DOUBT_NONE,
	DOUBT_FINDINGS,
	DOUBT_OPEN_SALE,
	DOUBT_OLD_JOURNAL,
	DOUBT_WHICH_PURSE,
	DOUBT_NO_JOURNAL
};

/* The one card that was asked for. */
struct card_report {
	bool known;
	size_t receipts;
	struct t104_receipt *history;
	int64_t balance;  /* after its last receipt */
	int64_t stranded; /* on purses that it had before, and not moved yet */
	int64_t moved, refunds_due;
	enum doubt doubt; /* the gravest reason why the balance may be out of date */
	char replaced_by[T104_SERIAL_LEN + 1];
	struct advised_load replacement,
	    restoration; /* on a new card; of the stranded money on this */
};

struct books {
	unsigned int period; /* 1 without a statement */
	int64_t since;       /* when that statement was made */
	size_t cards;
	size_t skipped; /* entries of the vendor's wallet */
	int64_t receipts;
	struct ledger ledger;
	int64_t found_late; /* the part of what is brought forward that late receipts account for */
	struct till_report tills[T104_NUMBERS];
	const char *desk_journal; /* the request's journal that takes advised loads, or NULL */
	size_t finding_count, findings_shown;
	struct finding *findings;
	size_t findings_left_out[FINDING_KIND_COUNT][T104_NUMBERS];
	struct sale_list lists[LIST_COUNT];
	struct card_report card;
};

enum audit_stage { AUDIT_READING, AUDIT_VERIFYING, AUDIT_COPYING };

struct audit_progress {
	enum audit_stage stage;
	size_t done, total; /* journals while reading, then receipts; bytes while copying */
	size_t entries;     /* read so far */
};

struct audit_request {
	const char *const *journals;
	size_t journal_count;
	const struct t104_keys *issuer;
	const char *serial; /* the one card to report on, or NULL for all */
	const char *after;  /* the statement to start from, or NULL */
	const char *close;  /* the statement to write, or NULL; it must not exist */
	bool all;           /* no list is cut short */
	/* Reports progress, many times a second. False stops the audit with T104_ERR_STOPPED. */
	bool (*progress)(const struct audit_progress *progress, void *context);
	void *context;
};

/* Makes the books, which the caller frees. Findings are no failure. */
bool audit_journals(
    const struct audit_request *request, struct books **books, struct failure *error);
void books_free(struct books *books);

#endif
