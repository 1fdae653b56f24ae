/* Moving money with a memory: the journal and the card together. */
#ifndef TOOL_TILL_H
#define TOOL_TILL_H

#include "till/journal.h"
#include "tool/tool.h"

struct till {
	struct cli *cli;
	struct t104_keys keys;
	struct database journal; /* its handle is NULL when we go on without one */
	bool strict;             /* a journal that fails stops the transfer */
	int64_t known;           /* the newest entry at our last look */
};

enum till_need {
	TILL_LOOKS,  /* uses the journal if there is one */
	TILL_NOTES,  /* the same, and creates it */
	TILL_WRITES, /* creates it if need be */
	TILL_READS,  /* fails if it cannot be read */
};

/* till.c. Close the till whatever comes of opening it. */
enum outcome till_open(struct cli *cli, struct till *till, enum till_need need);
/* Opens the journal afresh, and keeps the keys. */
enum outcome till_reopen(struct till *till, enum till_need need);
void till_close(struct till *till);
/* For the commands that go on to a card. */
enum outcome till_find_keys(struct till *till);
enum t104_wallet_kind till_wallet(const struct till *till);
bool till_has_journal(const struct till *till);
/* Fails a strict till. Any other warns, and goes on without its journal. */
enum outcome till_fail(struct till *till, const struct failure *error);
/* Notes how far the journal goes. Call it before looking for anything there. */
enum outcome till_look(struct till *till);
/*
 * Writes the intent, moves the money, and writes the result; the driver's verdict goes into *error.
 * Nothing is sent if the outcome is not DONE, or if *error is T104_ERR_NOT_RECORDED: another
 * process wrote first, so look again.
 */
enum outcome till_transfer(struct till *till, struct journal_entry *entry, enum t104_error *error);
/* Fails if --blocklist has the present card, or cannot be read. Settle the card first. */
enum outcome till_check_blocklist(const struct till *till);
/* With keys, keeps the present card's newest receipt. The audit settles torn sales by it. */
enum outcome till_note_newest(struct till *till);
/* Sets the entry's state from the driver's verdict. */
void till_judge(struct journal_entry *entry, enum t104_error verdict);
/* A result stands whether or not the journal took it, so that is no failure. */
void till_warn_unstored(struct till *till, const struct failure *error);

/* settle.c */
/*
 * Gives the present card the till's keys, settles its open entries, and tells the cashier. Fails if
 * one stays open that these keys should have settled.
 */
enum outcome till_settle_card(struct till *till);
/* till_find_keys and connect_card, and then the same. */
enum outcome till_connect(struct till *till);
/* For an entry that was cut off just now: waits for the same card, on any reader in use. */
void till_await_second_tap(struct till *till, struct journal_entry *entry);

/* journal-entry.c */
json_t *entry_json(const struct journal_entry *entry);
/* As in: the payment of 5 at 2026-03-01 12:30:05 (id "A7") */
void entry_describe(struct writer *out, const struct journal_entry *entry);

#endif
