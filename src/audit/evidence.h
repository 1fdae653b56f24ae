/*
 * What the journals say, each thing once. A key is all bytes, with its numbers big-endian, so that
 * it sorts by card and counter, and the order of the journals leaves no trace.
 */
#ifndef AUDIT_EVIDENCE_H
#define AUDIT_EVIDENCE_H

#include "audit/audit.h"
#include "audit/set.h"

/* Where a receipt stands, or would stand. */
struct place {
	uint8_t serial[T104_SERIAL_LEN / 2];
	uint8_t counter[sizeof(uint32_t)]; /* with the life, as t104_counter_field gives it */
};

/* What an entry does with a receipt. A finding names the till with the highest role. */
enum role { ROLE_NONE, ROLE_SAW, ROLE_BOOKED, ROLE_MISBOOKED };

/* A receipt that some journal has. */
struct claim {
	struct claim_key {
		struct place place;
		uint8_t receipt[T104_RECEIPT_LEN];
	} key;
	bool booked;  /* by the till that made it */
	uint8_t role; /* the highest that any entry has */
	uint8_t till; /* the lowest with that role */
};

/* An entry without a receipt. Its number tells it from a second try at the same sale. */
struct attempt {
	struct attempt_key {
		struct place place;
		uint8_t till, kind;
		uint8_t sale[T104_SALE_LEN];
		uint8_t amount[sizeof(uint32_t)], seconds[sizeof(uint32_t)];
		uint8_t number[sizeof(int64_t)];
	} key;
	bool closed; /* some copy says that nothing moved */
	char *id;    /* or NULL */
};

/* A finding about one entry, which is known before any receipt is verified. */
struct flaw {
	struct place place;
	uint8_t has_serial, kind, till;
};

/* The loads that gave back the payment of this amount at this place. */
struct repayment {
	struct repayment_key {
		struct place place;
		uint8_t amount[sizeof(uint32_t)];
	} key;
	struct place load; /* any one of them */
	uint8_t desk;      /* the lowest that made one */
	bool has_load, has_several;
};

/* An entry of the vendor's wallet. */
struct skipped {
	struct place place; /* with the time for a counter */
	uint8_t number[sizeof(int64_t)];
};

struct evidence {
	struct set claims, attempts, flaws, repayments, skipped;
};

struct evidence evidence_new(void);
/* Sorts the claims, the attempts and the flaws. */
void evidence_sort(struct evidence *evidence);
void evidence_free(struct evidence *evidence);

/* These write and read a number in a key. */
void key_put(uint8_t *field, size_t len, uint64_t number);
uint32_t key_number(const uint8_t field[sizeof(uint32_t)]);

/* Makes a place. A serial of "" gives zeros. */
struct place place_of(const char *serial, uint32_t counter);
void place_serial(const struct place *place, char serial[T104_SERIAL_LEN + 1]);
/* Gives the counter without the life. */
uint32_t place_counter(const struct place *place);
int place_compare(const struct place *a, const struct place *b);
bool place_same_card(const struct place *a, const struct place *b);
/* Starts a finding at this place, with no second till. */
struct finding finding_at(const struct place *place, uint8_t till);

/* Decodes the receipt in a claim. */
struct t104_receipt claim_receipt(const struct claim *claim);

#endif
