/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The journal: every movement of money that a till set out to make, and what came of it. Each call
 * is one transaction, synced before it returns, so several processes can share the file.
 */
#ifndef TILL_JOURNAL_H
#define TILL_JOURNAL_H

#include "money/till/database.h"
#include "wallet/money.h"

enum entry_state {
	ENTRY_OPEN, /* the card's next tap will tell */
	ENTRY_DONE,
	ENTRY_NOT_MOVED, /* the command never took effect */
	ENTRY_REFUSED,
	ENTRY_UNKNOWN, /* no tap can tell any more */
	ENTRY_SEEN,    /* no transfer: a look at the purse, kept for the receipt that it showed */
	ENTRY_STATE_COUNT,
};

/*
 * An entry that is done says in its reason whether the cashier was told so. Without a reason, that
 * was at once. The first two mean not yet: for a payment or a cash-out, and for any other kind.
 */
#define REFUND_DUE "refund-due"
#define UNTOLD "untold"
#define HANDED_OVER "handed-over"

enum { ENTRY_REASON_MAX = 40 };

struct journal_entry {
	int64_t number; /* 0 for no entry */
	char serial[T104_SERIAL_LEN + 1];
	enum entry_state state;
	char reason[ENTRY_REASON_MAX]; /* the error code of a refusal, or one of those three */
	struct t104_transfer transfer;
	/* As stored: the purse's newest receipt before the transfer, and a newer one seen later. */
	struct t104_receipt seen, seen_later;
	bool cut_off; /* not stored: this sale had to ask for a second tap */
};

/* From since up to, but not including, until; in seconds since 1970. */
struct period {
	int64_t since, until;
};

const char *entry_state_name(enum entry_state state);
const char *entry_kind_name(enum t104_transfer_kind kind);
/* True if the entry says what the card held when the result was learnt. */
bool entry_has_balance(const struct journal_entry *entry);
/* True if the money moved, and the cashier has not been told so. */
bool entry_is_untold(const struct journal_entry *entry);
/* The same for a payment or a cash-out, for which the customer has then had nothing. */
bool entry_refund_is_due(const struct journal_entry *entry);
/* The same for a load of the purse for cash, which may or may not have been taken. */
bool entry_cash_is_in_doubt(const struct journal_entry *entry);
/* Gives the receipt that the entry made, or only keeps. */
const struct t104_receipt *entry_receipt(const struct journal_entry *entry);

bool journal_last_number(struct database *journal, int64_t *number, struct failure *error);
/*
 * Sets the entry's number. It stays 0, and nothing is added, if an entry after `known` has the same
 * id or is open on the same card: another process came between, so the caller must look again.
 */
bool journal_add(
    struct database *journal, struct journal_entry *entry, int64_t known, struct failure *error);
/* Stores a result that was seen in the transfer's own transaction, so it outranks any other. */
bool journal_conclude(
    struct database *journal, const struct journal_entry *entry, struct failure *error);
/* Stores a result that was worked out later, if the entry is still open. */
bool journal_settle(
    struct database *journal, const struct journal_entry *entry, struct failure *error);

/* These leave the number 0 if there is no such entry. */
bool journal_get(
    struct database *journal, int64_t number, struct journal_entry *entry, struct failure *error);
/* The first open entry after that number, on that card or, for NULL, on any. */
bool journal_next_open(struct database *journal, const char *serial, int64_t after,
    struct journal_entry *entry, struct failure *error);
/* The same for an entry that the cashier has not been told of. */
bool journal_next_untold(struct database *journal, const char *serial, int64_t after,
    struct journal_entry *entry, struct failure *error);
/* The first entry after that number that is on this card. It may read the whole journal. */
bool journal_next_of_card(struct database *journal, const char *serial, int64_t after,
    struct journal_entry *entry, struct failure *error);
/* The card's last payment, load or cash-out that may have moved money, from that number on. */
bool journal_last_of_card(struct database *journal, const char *serial, int64_t from,
    struct journal_entry *entry, struct failure *error);
/* The first load after that number whose id starts with this text. */
bool journal_next_load(struct database *journal, const char *start, int64_t after,
    struct journal_entry *entry, struct failure *error);
/* The latest attempt at the sale with that id, or at its refund. */
bool journal_find_sale(struct database *journal, const char *id, bool refund,
    struct journal_entry *entry, struct failure *error);
/* Visits, oldest first, the purse's entries for that sale and the kept receipts of it. */
bool journal_visit_sale(struct database *journal, const uint8_t sale[T104_SALE_LEN],
    void (*visit)(const struct journal_entry *entry, void *context), void *context,
    struct failure *error);

/* The transfers, oldest first, until visit returns false. No lock is held while visit runs. */
bool journal_visit(struct database *journal, struct period period,
    bool (*visit)(const struct journal_entry *entry, void *context), void *context,
    struct failure *error);

/* Makes a new file that holds the journal as it stands between two writes. It replaces no file. */
bool journal_copy(struct database *journal, const char *path, struct failure *error);

#endif
