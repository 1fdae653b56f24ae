/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The rules of a sale: ids, refunds, settling what was cut off, the journal and the blocklist. Both
 * front ends move money through this header. A till serves one thread, and any number of tills may
 * share a journal.
 */
#ifndef TILL_TILL_H
#define TILL_TILL_H

#include "money/till/describe.h"
#include "money/till/files.h"
#include "money/till/journal.h"
#include "wallet/wallet.h"

enum notice_kind {
	NOTICE_WARNING,
	NOTICE_SETTLED, /* a card came back, and told what came of an open entry */
};

/* Something that the cashier should know, and that is no failure. */
struct notice {
	enum notice_kind kind;
	const char *text;
	const struct journal_entry *entry; /* NULL in a warning */
	const struct till *till;
	bool needs_action; /* the entry is to be finished, given back or made again */
};

/* What a till asks of its front end. One that has its card already sets only notify. */
struct till_caller {
	void (*notify)(const struct notice *notice, void *context);
	/*
	 * Finds the customer's card, and may wait for it. If a sale was cut off, its card's serial
	 * is given, and that card need not be tapped anew.
	 */
	struct wallet *(*find_card)(const char *cut_off, void *context, struct failure *error);
	/* Says whether a sale that is being repeated is meant for another card than its own. */
	bool (*means_other_card)(const char *serial, void *context);
	/*
	 * Waits for the card that was just cut off. It calls `try` again and again, with that card
	 * or with NULL, until `try` returns true or the wait is over.
	 */
	void (*await_card)(
	    bool (*try)(struct wallet *wallet, void *sale), void *sale, void *context);
	void *context;
	/* If set, it is asked just before money moves, and may settle the amount. */
	bool (*confirm)(struct t104_transfer *wanted, void *context, struct failure *error);
	/*
	 * For a caller who stores each intent itself, and knows a repeat. Ids are then not looked
	 * up. False keeps the command back.
	 */
	bool (*remember)(const struct t104_transfer *intent, void *memory, struct failure *error);
	void *memory;
};

/* The caller zeroes it and sets the members up to the wallet. The rest belong to src/money/till. */
struct till {
	struct till_caller caller;
	const struct till_files *files; /* with the keys read, if a card is to be used */
	bool default_journal;  /* if none is named, use the one in the user's state folder */
	struct wallet *wallet; /* NULL to have a sale ask for a card */
	struct database journal;
	bool strict;   /* a journal that fails stops the work */
	int64_t known; /* the newest entry at our last look */
	bool clock_checked;
};

/* From TILL_REMEMBERS on, a journal that fails always stops the work. */
enum till_need {
	TILL_LOOKS,     /* uses the journal if there is one */
	TILL_NOTES,     /* the same, and creates it */
	TILL_WRITES,    /* creates it, and fails without it if it was named */
	TILL_REMEMBERS, /* creates it, and fails without it, as a sale with an id must */
	TILL_SETTLES,   /* fails if it cannot be used, but a default one may be missing */
	TILL_READS,     /* the same, for a caller who only reads */
};

/* Opens the journal, or opens it afresh. Where the till can do without, it warns instead. */
bool till_open(struct till *till, enum till_need need, struct failure *error);
/* Closes the journal. Call it whatever came of till_open. */
void till_close(struct till *till);
bool till_has_journal(const struct till *till);
/* Says whether its journal is a station's. */
bool till_is_station(const struct till *till);
/* Makes up an id that no other sale has. */
bool till_make_id(const struct till *till, char id[T104_ID_SIZE], struct failure *error);
enum t104_wallet_kind till_wallet_kind(const struct till *till);

/*
 * Makes one movement of money, at most once. The caller sets the transfer's kind, amount and id,
 * and asks for any refund as T104_REFUND. True means that the money has moved: now, or earlier if
 * the transfer is marked as repeated. After T104_ERR_OUTCOME_UNKNOWN it may have, and the entry is
 * the one in doubt. After any other failure it has not. At a station, a sale without an id gets
 * one.
 */
bool till_sell(struct till *till, struct journal_entry *entry, struct failure *error);

/*
 * Makes this the till's card, and settles its open entries. It fails if one stays open that these
 * keys should have settled.
 */
bool till_take_card(struct till *till, struct wallet *wallet, struct failure *error);
/* Takes the card, and fails unless every open entry of it comes to a known result. */
bool till_settle(struct till *till, struct wallet *wallet, size_t *settled, struct failure *error);
/*
 * Takes a card that is only to be read: it checks the blocklist, and keeps what receipts it must.
 * It also gives the wallet's figures, unless that is NULL.
 */
bool till_inspect(
    struct till *till, struct wallet *wallet, struct t104_figures *figures, struct failure *error);
/* The same, but it visits the card's log, oldest first, and keeps every receipt in it. */
bool till_read_log(struct till *till, struct wallet *wallet, log_visitor *visit, void *context,
    struct failure *error);

/* Warns if the period has no entry, or may lack some because the clock was wrong. */
bool till_check_period(struct till *till, struct period period, struct failure *error);

/* Sends the caller a warning. */
void till_warn(const struct till *till, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
