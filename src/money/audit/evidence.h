/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * What the journals and the statement say, each thing once. A key is all bytes, with its numbers
 * big-endian, so that it sorts by card and counter, and the order of the journals leaves no trace.
 */
#ifndef AUDIT_EVIDENCE_H
#define AUDIT_EVIDENCE_H

#include "money/audit/audit.h"
#include "money/audit/set.h"
#include "wallet/purse/receipt.h"

enum { SERIAL_BYTES = T104_SERIAL_LEN / 2, MARK_LEN = 2, PAGE_MARKS = 32 };

/* Where a receipt stands, or would stand. An account is one life of one card's purse. */
struct place {
	uint8_t serial[SERIAL_BYTES];
	uint8_t counter[sizeof(uint32_t)]; /* with the life, as t104_counter_field gives it */
};

/* What an entry does with a receipt. A finding names the till with the highest role. */
enum role { ROLE_NONE, ROLE_SAW, ROLE_BOOKED, ROLE_MISBOOKED };

/* A receipt that some journal or the statement has. */
struct claim {
	struct claim_key {
		struct place place;
		uint8_t receipt[T104_RECEIPT_LEN];
	} key;
	uint8_t role;     /* the highest that any entry has */
	uint8_t till;     /* the lowest with that role */
	bool booked;      /* its own till has it as a finished sale */
	bool closed;      /* an earlier period has counted it */
	bool revoked;     /* it was made after its till's revocation */
	bool handed_over; /* its refund was due, and then the customer had the goods */
	bool named;       /* an entry has the text of its id */
	/* The tally works out the rest. */
	bool cut_off;
	bool kept;         /* a later period may need it */
	bool replaces;     /* it is a load that moved a balance */
	uint8_t verdict;   /* at the last closing */
	uint32_t refunded; /* by the refunds of its own till */
	/*
	 * What counts for no till: what desks gave back, moved without cash, or a thief refunded.
	 */
	uint32_t offset;
};

/* An entry whose sale was not finished. Its number tells it from a second try at the same sale. */
struct attempt {
	struct attempt_key {
		struct place place;
		uint8_t till, kind;
		uint8_t sale[T104_SALE_LEN];
		uint8_t amount[sizeof(uint32_t)], seconds[sizeof(uint32_t)];
		uint8_t number[sizeof(int64_t)];
	} key;
	bool not_moved; /* some copy says so */
	bool kept;      /* a later period may need it */
	char *id;       /* or NULL */
};

/* A finding as the audit collects it. */
struct flaw {
	struct flaw_key {
		uint8_t kind;
		struct place place;
		uint8_t has_serial, till;
		uint8_t mark[MARK_LEN]; /* of the receipt, if there is one */
	} key;
	bool closed; /* an earlier period has reported it */
	uint8_t other_till, movement;
	uint32_t amount, missing;
};

/* An id from till/purpose.h that some entry has. */
struct special_id {
	uint8_t sale[T104_SALE_LEN];
	uint8_t plain[T104_SALE_LEN]; /* the sale of the same id in capitals and with no ordinal */
	bool spent;                   /* no further load can have it */
	/* A load that was cut off can be repeated under it, on the same card. */
	uint8_t serial[SERIAL_BYTES];
	uint32_t amount;
};

/*
 * The receipts that earlier periods have counted, from a counter on that PAGE_MARKS divides. Each
 * has a short mark, by which an old journal's copy of it is told from a clone's receipt. A mark of
 * zeros means that there was no such receipt.
 */
struct page {
	struct place first;
	uint8_t marks[PAGE_MARKS][MARK_LEN];
};

/* An entry of the vendor's wallet. */
struct skipped {
	struct place place; /* with the time for a counter */
	uint8_t number[sizeof(int64_t)];
};

struct evidence {
	struct set claims, attempts, flaws, ids, pages, skipped;
};

/* Indexes into a sorted set, from first up to but not including end. */
struct span {
	size_t first, end;
};

struct evidence evidence_new(void);
void evidence_free(struct evidence *evidence);
/* Gives the mark of the receipt that was counted at this place in an earlier period, or NULL. */
const uint8_t *evidence_closed_mark(const struct evidence *evidence, const struct place *place);
/* Notes that the claim has been counted, unless another at its place has. False without memory. */
bool evidence_close(struct evidence *evidence, const struct claim *claim);
/* Gives the records of a sorted set that start with these bytes, such as a place or a serial. */
struct span span_of(const struct set *set, const void *start, size_t len);

/* These write and read a number in a key. */
void key_put(uint8_t *field, size_t len, uint64_t number);
uint32_t key_number(const uint8_t field[sizeof(uint32_t)]);

/* Makes a place. A serial of "" gives zeros. */
struct place place_of(const char *serial, uint32_t counter_field);
void place_serial(const struct place *place, char serial[T104_SERIAL_LEN + 1]);
/* These give the counter without the life, and the life. */
uint32_t place_counter(const struct place *place);
uint16_t place_life(const struct place *place);
bool place_equals(const struct place *a, const struct place *b);
bool place_same_card(const struct place *a, const struct place *b);
bool place_same_account(const struct place *a, const struct place *b);

struct claim_key claim_key_of(const struct place *card, const struct t104_receipt *receipt);
/* Gives a claim by its index, or NULL past the end. */
struct claim *claim_at(const struct evidence *evidence, size_t index);
/* Decodes the receipt in a claim. */
struct t104_receipt claim_receipt(const struct claim *claim);
/* Gives the mark of a receipt, which is never all zeros. */
void claim_mark(const struct claim_key *key, uint8_t mark[MARK_LEN]);
/* Gives its amount, less what was refunded and its offset. */
uint32_t claim_rest(const struct claim *claim);
/* True for a payment or a cash-out. */
bool is_spending(enum t104_transfer_kind kind);
/* True for one of those for which the customer got nothing. */
bool claim_is_unearned(const struct claim *claim);
/* Gives what is still to be refunded of such a claim, and 0 for any other. */
uint32_t claim_due(const struct claim *claim);
/* Says which list it belongs in, after a tally. */
enum verdict claim_verdict(const struct claim *claim);
/* True if the attempt would have made this claim's receipt. */
bool attempt_made(const struct attempt *attempt, const struct claim *claim);

#endif
