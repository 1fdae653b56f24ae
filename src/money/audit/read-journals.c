/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* From the journals' entries to the evidence. */
#include "money/audit/steps.h"
#include "money/till/journal-scan.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* How well a journal would do for the loads that we advise. The first that differs decides. */
enum {
	RANK_WRITABLE,
	RANK_ISSUERS,
	RANK_LAST_TIME,
	RANK_LAST_NUMBER,
	RANK_AGE,
	RANK_AGE_NS,
	RANKS
};

/* Higher is better. All zeros is no desk's journal. */
struct desk_rank {
	int64_t by[RANKS];
};

struct reading {
	struct audit *audit;
	struct audit_progress progress;
	bool stopped;
	struct desk_rank rank, best_rank;
};

/* An entry of the purse, with what we make of it. */
struct row {
	const struct journal_entry *entry;
	struct entry_damage damage;
	struct position at; /* of the receipt that it made or would have made */
	uint8_t till;       /* may be NO_TILL */
	bool id_fits;       /* it has none, or the one that its sale is named after */
};

static void
report_row(struct audit *audit, const struct row *row, enum finding_kind kind)
{
	(void)audit_note_finding(audit,
	    &(struct finding_key){
		(uint8_t)kind, row->at, row->entry->serial[0] != '\0', row->till });
}

static void
add_receipt(
    struct audit *audit, const struct row *row, const struct t104_receipt *receipt, enum role role)
{
	const struct receipt_key key = receipt_key_of(&row->at, receipt);
	struct known_receipt *known;

	if (receipt->counter == 0 ||
	    (known = audit_add(audit, &audit->evidence.receipts, &key)) == NULL)
		return;
	known->booked |= role != ROLE_SAW && row->till == receipt->till;
	known->named |= role == ROLE_BOOKED;
	if (role > known->role || (role == known->role && row->till < known->till)) {
		known->role = (uint8_t)role;
		known->till = row->till;
	}
}

static void
add_attempt(struct audit *audit, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	struct attempt_key key = { row->at, row->till, (uint8_t)transfer->kind };
	struct attempt *attempt;

	memcpy(key.sale, transfer->sale, T104_SALE_LEN);
	key_put(key.amount, sizeof(key.amount), transfer->amount);
	key_put(key.seconds, sizeof(key.seconds), transfer->seconds);
	key_put(key.number, sizeof(key.number), (uint64_t)entry->number);
	if ((attempt = audit_add(audit, &audit->evidence.attempts, &key)) == NULL)
		return;
	attempt->not_moved |= entry->state == ENTRY_NOT_MOVED;
	if (attempt->not_moved || attempt->id != NULL || transfer->id[0] == '\0')
		return;
	attempt->id = strdup(transfer->id);
	audit->out_of_memory |= attempt->id == NULL;
}

static bool
is_booked_rightly(const struct row *row)
{
	const struct t104_transfer *const transfer = &row->entry->transfer;

	return !row->damage.columns && row->id_fits && row->entry->state == ENTRY_DONE &&
	    t104_receipt_records(&transfer->receipt, transfer);
}

/* A sale that nobody was told of has its receipt, and is still not finished. */
static void
add_own_receipt(struct audit *audit, const struct row *row)
{
	const struct t104_receipt *const receipt = &row->entry->transfer.receipt;

	if (!is_booked_rightly(row)) {
		add_receipt(audit, row, receipt, ROLE_MISBOOKED);
	} else if (entry_is_untold(row->entry)) {
		add_receipt(audit, row, receipt, ROLE_SAW);
		add_attempt(audit, row);
	} else {
		add_receipt(audit, row, receipt, ROLE_BOOKED);
	}
}

/* What the entry says of its own sale. */
static void
add_outcome(struct audit *audit, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	/* A refusal is decided before anything is sent, so no copy has it open. */
	const bool sent = entry->state != ENTRY_REFUSED && entry->state != ENTRY_SEEN;
	const bool possible = row->id_fits && receipt_kind_byte(transfer->kind) != 0 &&
	    t104_check_amount(T104_PURSE, transfer->amount) == T104_OK;

	if (row->damage.receipt)
		report_row(audit, row, FINDING_FORGED);
	else if (transfer->receipt.counter != 0)
		add_own_receipt(audit, row);
	else if (entry->state == ENTRY_DONE)
		report_row(audit, row, FINDING_NO_RECEIPT);
	else if (row->damage.columns || (sent && !possible))
		report_row(audit, row, FINDING_ALTERED);
	else if (sent)
		add_attempt(audit, row);
}

/* A desk's journal takes an id again only to finish the same load on the same card. */
static void
add_purpose(struct audit *audit, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	const struct purpose purpose =
	    purpose_of(row->id_fits && t104_handles_cash(row->till) ? transfer->id : "");
	struct known_id *id;

	if (purpose.kind == PURPOSE_CASH ||
	    (id = audit_add(audit, &audit->evidence.ids, transfer->sale)) == NULL)
		return;
	id->purpose = purpose;
	id->spent |= transfer->kind != T104_LOAD ||
	    (entry->state != ENTRY_OPEN && entry->state != ENTRY_NOT_MOVED) ||
	    (id->amount != 0 &&
		(id->amount != transfer->amount || strcmp(id->serial, entry->serial) != 0));
	id->amount = (uint32_t)transfer->amount;
	memcpy(id->serial, entry->serial, sizeof(id->serial));
}

static struct row
read_row(struct audit *audit, const struct scanned_entry *scanned)
{
	const struct journal_entry *const entry = &scanned->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	const uint32_t before = t104_counter_field(transfer->before.life, transfer->before.counter);
	struct row row = { entry, scanned->damage, position_of(entry->serial, before + 1),
		transfer->till, true };
	uint8_t sale[T104_SALE_LEN] = { 0 };

	if (scanned->damage.till)
		row.till = transfer->receipt.counter != 0 ? transfer->receipt.till : NO_TILL;
	if (transfer->id[0] != '\0') {
		audit->out_of_memory |= !t104_sale_of(transfer->id, sale);
		row.id_fits = memcmp(sale, transfer->sale, T104_SALE_LEN) == 0;
	}
	return row;
}

static int
compare_ranks(const struct desk_rank *a, const struct desk_rank *b)
{
	for (size_t i = 0; i < RANKS; i++)
		if (a->by[i] != b->by[i])
			return a->by[i] > b->by[i] ? 1 : -1;
	return 0;
}

static void
add_row(struct reading *reading, const struct row *row)
{
	struct audit *const audit = reading->audit;
	const struct journal_entry *const entry = row->entry;
	const struct desk_rank rank = { { 1, row->till == T104_ISSUER_TILL, entry->transfer.seconds,
	    entry->number } };

	if (row->till != NO_TILL)
		audit->books->tills[row->till].has_entries = true;
	if (t104_handles_cash(row->till) && entry->state != ENTRY_SEEN &&
	    compare_ranks(&rank, &reading->rank) > 0)
		reading->rank = rank;
	if (entry->serial[0] == '\0') {
		report_row(audit, row, FINDING_ALTERED);
		return;
	}
	if (row->damage.seen)
		report_row(audit, row, FINDING_FORGED);
	add_receipt(audit, row, &entry->seen, ROLE_SAW);
	add_receipt(audit, row, &entry->seen_later, ROLE_SAW);
	add_outcome(audit, row);
	add_purpose(audit, row);
}

static bool
visit(const struct scanned_entry *scanned, void *context)
{
	struct reading *const reading = context;
	struct audit *const audit = reading->audit;
	const struct journal_entry *const entry = &scanned->entry;

	reading->progress.entries++;
	if (entry->transfer.wallet == T104_PURSE) {
		const struct row row = read_row(audit, scanned);

		add_row(reading, &row);
	} else {
		struct skipped skipped = { position_of(entry->serial, entry->transfer.seconds) };

		key_put(skipped.number, sizeof(skipped.number), (uint64_t)entry->number);
		(void)audit_add(audit, &audit->evidence.skipped, &skipped);
	}
	return !audit->out_of_memory;
}

static bool
may_go_on(void *context)
{
	struct reading *const reading = context;
	const struct audit_request *const request = reading->audit->request;

	reading->stopped |= !request->progress(&reading->progress, request->context);
	return !reading->stopped;
}

/* The desk writes to the fullest of several copies, and of equal ones to that which came first. */
static void
consider_for_desk(struct reading *reading, const char *path)
{
	const char **const best = &reading->audit->books->desk_journal;
	struct stat status;
	int order;

	if (reading->rank.by[RANK_WRITABLE] == 0)
		return;
	reading->rank.by[RANK_WRITABLE] += access(path, W_OK) == 0;
	if (stat(path, &status) == 0) {
		reading->rank.by[RANK_AGE] = -(int64_t)status.st_mtim.tv_sec;
		reading->rank.by[RANK_AGE_NS] = -(int64_t)status.st_mtim.tv_nsec;
	}
	order = compare_ranks(&reading->rank, &reading->best_rank);
	if (order > 0 ||
	    (order == 0 &&
		(strlen(path) != strlen(*best) ? strlen(path) < strlen(*best) :
						 strcmp(path, *best) < 0))) {
		*best = path;
		reading->best_rank = reading->rank;
	}
}

bool
audit_read_journals(struct audit *audit, struct failure *error)
{
	const struct audit_request *const request = audit->request;
	struct reading reading = { audit, { AUDIT_READING, .total = request->journal_count } };
	const struct scan_visitor visitor = { visit, may_go_on, &reading };
	struct audit_progress *const progress = &reading.progress;
	bool ok = true;

	for (; ok && progress->done < progress->total && may_go_on(&reading); progress->done++) {
		reading.rank = (struct desk_rank){ 0 };
		ok = journal_scan(request->journals[progress->done], &visitor, error);
		consider_for_desk(&reading, request->journals[progress->done]);
	}
	audit->books->skipped = audit->evidence.skipped.count;
	return reading.stopped ? failure_set(error, T104_ERR_STOPPED, "the audit was interrupted") :
				 ok;
}
