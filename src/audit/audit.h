/*
 * Checks and adds up the receipts in any number of journals. Amounts are hundredths, and
 * docs/audit.md says what each result means.
 */
#ifndef AUDIT_AUDIT_H
#define AUDIT_AUDIT_H

#include "card-t104/protocol/keys.h"
#include "till/journal.h"

enum {
	NO_TILL = T104_DESK_BASE,
	FINDINGS_KEPT = 100, /* of each kind, so that a flood of one hides no other */
	SALES_KEPT = 1000,   /* in each list */
};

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
	FINDING_KIND_COUNT,
};

struct finding {
	char serial[T104_SERIAL_LEN + 1]; /* "" if the entry's cannot be read */
	uint8_t till, other_till;         /* either may be NO_TILL */
	uint32_t counter;
	uint32_t missing; /* for a gap, the number of receipts that it spans, from counter on */
};

struct findings {
	size_t count; /* with those that were not kept */
	struct finding kept[FINDINGS_KEPT];
};

enum verdict {
	VERDICT_OPEN,
	VERDICT_MOVED,
	VERDICT_NOT_MOVED,
	VERDICT_REFUND_DUE,
	VERDICT_REPAID, /* a payment that the desk gave back with a load */
	VERDICT_COUNT,
};

/* A load, payment or refund that was cut off. */
struct cut_off_sale {
	char serial[T104_SERIAL_LEN + 1];
	char id[T104_ID_SIZE];
	enum t104_transfer_kind kind;
	enum verdict verdict;
	uint8_t till;
	uint32_t counter; /* of the receipt that it made, or would have made */
	uint32_t amount, seconds;
	char load_id[T104_ID_SIZE]; /* under which the desk gives it back */
};

enum sale_list { LIST_REFUNDS, LIST_SETTLED, LIST_OPEN, LIST_COUNT };

struct cut_off_sales {
	size_t count; /* with those that were not kept */
	struct cut_off_sale kept[SALES_KEPT];
};

struct till_account {
	bool has_entries;
	size_t receipts;
	int64_t paid, refunded, loaded, cashed_out;
};

struct books {
	size_t receipts, cards;
	size_t skipped; /* entries of the vendor's wallet */
	int64_t loaded, cashed_out, on_cards, refunds_due;
	bool may_have_moved_on; /* an entry is open after some card's last known receipt */
	struct till_account tills[T104_NUMBERS];
	struct findings findings[FINDING_KIND_COUNT];
	struct cut_off_sales lists[LIST_COUNT];
	struct t104_receipt *history; /* all the receipts, if one card was asked for */
};

enum audit_stage { AUDIT_READING, AUDIT_VERIFYING };

struct audit_progress {
	enum audit_stage stage;
	size_t done, total; /* journals while reading, then receipts */
	size_t entries;     /* read so far */
};

struct audit_request {
	const char *const *journals;
	size_t journal_count;
	const struct t104_keys *issuer;
	const char *serial; /* the one card to look at, or NULL for all */
	/* Reports progress, many times a second. False stops the audit. */
	bool (*progress)(const struct audit_progress *progress, void *context);
	void *context;
};

enum audit_result { AUDIT_OK, AUDIT_BAD_JOURNAL, AUDIT_NO_MEMORY, AUDIT_STOPPED };

/* Makes the books, which the caller frees. The error is set only with AUDIT_BAD_JOURNAL. */
enum audit_result audit_journals(
    const struct audit_request *request, struct books **books, struct failure *error);
void books_free(struct books *books);

size_t books_finding_count(const struct books *books);
/* Sums what all tills are owed. */
int64_t books_owed(const struct books *books);
/* Gives what was loaded, less all that it became. Only a finding can make it anything but 0. */
int64_t books_unexplained(const struct books *books);
/* Tells whether the last balance of the one card that was asked for may be out of date. */
bool books_uncertain(const struct books *books);

enum heading {
	TOTAL_PAID,
	TOTAL_REFUNDED,
	TOTAL_LOADED,
	TOTAL_LOAD_REFUNDED,
	TOTAL_CASHED_OUT,
	TOTAL_RESET,
	TOTAL_OPEN,
	TOTAL_UNKNOWN,
	HEADING_COUNT
};

/* The vendor's wallet has no tills, so it gets the row after the last. */
enum { VENDOR_ROW = T104_NUMBERS, ROW_COUNT };

struct sums {
	bool used;
	uint64_t amounts[HEADING_COUNT];
	size_t counts[HEADING_COUNT];
};

struct totals {
	enum t104_wallet_kind wallet; /* the purse if any entry is its, so that decimals show */
	struct sums all;
	struct sums rows[ROW_COUNT];
};

/*
 * Adds one journal's entries in a period to the totals, and verifies nothing. What is open from
 * before the period still waits for its card, so it is counted too.
 */
bool journal_totals(
    struct database *journal, struct period period, struct totals *totals, struct failure *error);

#endif
