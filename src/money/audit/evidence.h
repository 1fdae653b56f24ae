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
#include "money/till/purpose.h"
#include "wallet/purse/receipt.h"

enum { SERIAL_BYTES = T104_SERIAL_LEN / 2, TAG_END_LEN = 2 };

/* Where a receipt stands, or would stand. An account is one life of one card's purse. */
struct position {
	uint8_t serial[SERIAL_BYTES];
	uint8_t counter[sizeof(uint32_t)]; /* with the life, as t104_counter_field gives it */
};

/* What an entry does with a receipt. A finding names the till with the highest role. */
enum role { ROLE_NONE, ROLE_SAW, ROLE_BOOKED, ROLE_MISBOOKED };

/* A receipt that some journal or the statement has. There may be millions, so it is kept small. */
struct known_receipt {
	struct receipt_key {
		struct position at;
		uint8_t bytes[T104_RECEIPT_LEN];
	} key;
	uint8_t role;              /* the highest that any entry has */
	uint8_t till;              /* the lowest with that role */
	uint8_t verdict_before;    /* at the last closing */
	bool booked : 1;           /* its own till has it as a sale that the cashier was told of */
	bool named : 1;            /* its own entry was read, and so its id is known */
	bool revoked : 1;          /* it was made after its till's revocation */
	bool closed : 1;           /* an earlier period has counted it */
	bool from_old_journal : 1; /* it is closed, and the statement had no need to keep it */
	bool second : 1;           /* an earlier period has counted another at its position */
	/* Matching works out the rest. */
	bool cut_off : 1;
	bool kept : 1;     /* a later period may need it */
	bool replaces : 1; /* it is a load that moved a balance */
	uint32_t refunded; /* by the refunds of its own till */
	uint32_t repaid;   /* of a payment by desks' loads, and for such a load its share in that */
	uint32_t moved;    /* from an old card */
	uint32_t unexplained; /* for which nobody gave cash or goods */
};

/* An entry whose sale was not finished. Its number tells it from a second try at the same sale. */
struct attempt {
	struct attempt_key {
		struct position at;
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
struct noted_finding {
	struct finding_key {
		uint8_t kind;
		struct position at;
		uint8_t has_serial, till;
		uint8_t tag_end[TAG_END_LEN]; /* of the receipt, if there is one */
	} key;
	bool closed; /* an earlier period has reported it */
	uint8_t other_till, movement;
	uint32_t amount, missing;
};

/* An id that names a purpose. */
struct known_id {
	uint8_t sale[T104_SALE_LEN];
	struct purpose purpose;
	/* A statement of version 1 has no purpose, but only the sale of its first spelling. */
	uint8_t first_sale[T104_SALE_LEN];
	bool spent; /* no further load can have it */
	/* A load that was cut off can be repeated under it, on the same card. */
	char serial[T104_SERIAL_LEN + 1];
	uint32_t amount;
};

/* An entry of the vendor's wallet. */
struct skipped {
	struct position at; /* with the time for a counter */
	uint8_t number[sizeof(int64_t)];
};

struct evidence {
	struct set receipts, attempts, findings, ids, skipped;
};

struct evidence evidence_new(void);
void evidence_free(struct evidence *evidence);
/* Gives a receipt by its index, or NULL past the end. */
struct known_receipt *evidence_receipt(const struct evidence *evidence, size_t index);
/* Gives what a receipt is for, which is cash unless it is a load with a known id. */
struct purpose evidence_purpose(
    const struct evidence *evidence, const struct t104_receipt *receipt);
/* Gives the entry that still waits for this receipt, or NULL. */
struct attempt *evidence_waiting(
    const struct evidence *evidence, const struct known_receipt *known);

/* These write and read a number in a key. */
void key_put(uint8_t *field, size_t len, uint64_t number);
uint32_t key_number(const uint8_t field[sizeof(uint32_t)]);

/* Makes a position. A serial of "" gives zeros. */
struct position position_of(const char *serial, uint32_t counter_field);
/* Gives the position of another receipt of the same card. */
struct position position_on(const struct position *card, uint16_t life, uint32_t counter);
void position_serial(const struct position *at, char serial[T104_SERIAL_LEN + 1]);
/* These give the counter without the life, and the life. */
uint32_t position_counter(const struct position *at);
uint16_t position_life(const struct position *at);
bool position_same_card(const struct position *a, const struct position *b);
bool position_same_account(const struct position *a, const struct position *b);

struct receipt_key receipt_key_of(const struct position *card, const struct t104_receipt *receipt);
/* Gives the last bytes of a receipt's tag, which are never all zeros. */
void receipt_tag_end(const struct receipt_key *key, uint8_t end[TAG_END_LEN]);
struct t104_receipt known_decode(const struct known_receipt *known);
/* Gives the part of its amount that nothing has been matched with. */
uint32_t known_rest(const struct known_receipt *known);
/* True for a payment or a cash-out for which the customer got nothing. */
bool known_is_unearned(const struct known_receipt *known);
/* Gives what is still to be refunded of such a receipt, and 0 for any other. */
uint32_t known_due(const struct known_receipt *known);
/* True if the attempt would have made this receipt. */
bool attempt_made(const struct attempt *attempt, const struct known_receipt *known);

#endif
