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

/* How well a journal would do for the loads that we advise. Higher is better, field by field. */
struct desk_rank {
	/* Writable, the issuer's own, the time and number of its last entry, the file's age. */
	int64_t fields[6];
};

struct gathering {
	struct audit *audit;
	struct audit_progress progress;
	bool stopped;
	struct desk_rank rank, best_rank;
};

/* An entry of the purse, with what we make of it. */
struct row {
	const struct journal_entry *entry;
	struct entry_damage damage;
	struct place place; /* of the receipt that it made or would have made */
	uint8_t till;       /* may be NO_TILL */
	bool id_fits;       /* it has none, or the one that its sale is named after */
};

static void *
add_to(struct audit *audit, struct set *set, const void *key)
{
	void *const record = set_add(set, key);

	audit->out_of_memory |= record == NULL;
	return record;
}

static void
report_row(struct audit *audit, const struct row *row, enum finding_kind kind)
{
	(void)add_flaw(audit,
	    &(struct flaw_key){
		(uint8_t)kind, row->place, row->entry->serial[0] != '\0', row->till });
}

/* True if an earlier period has counted the receipt, and nothing about it can change any more. */
static bool
is_done_with(const struct evidence *evidence, const struct claim_key *key)
{
	const uint8_t *const closed = evidence_closed_mark(evidence, &key->place);
	uint8_t mark[MARK_LEN];

	claim_mark(key, mark);
	return closed != NULL && memcmp(closed, mark, MARK_LEN) == 0 &&
	    set_find(&evidence->claims, key) == NULL;
}

static void
add_claim(
    struct audit *audit, const struct row *row, const struct t104_receipt *receipt, enum role role)
{
	const struct claim_key key = claim_key_of(&row->place, receipt);
	struct claim *claim;

	if (receipt->counter == 0 || is_done_with(&audit->evidence, &key) ||
	    (claim = add_to(audit, &audit->evidence.claims, &key)) == NULL)
		return;
	claim->booked |= role != ROLE_SAW && row->till == receipt->till;
	claim->named |= role == ROLE_BOOKED && row->entry->transfer.id[0] != '\0';
	claim->handed_over |= role == ROLE_BOOKED && strcmp(row->entry->reason, HANDED_OVER) == 0;
	if (role > claim->role || (role == claim->role && row->till < claim->till)) {
		claim->role = (uint8_t)role;
		claim->till = row->till;
	}
}

static void
add_attempt(struct audit *audit, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	struct attempt_key key = { row->place, row->till, (uint8_t)transfer->kind };
	struct attempt *attempt;

	memcpy(key.sale, transfer->sale, T104_SALE_LEN);
	key_put(key.amount, sizeof(key.amount), transfer->amount);
	key_put(key.seconds, sizeof(key.seconds), transfer->seconds);
	key_put(key.number, sizeof(key.number), (uint64_t)entry->number);
	if ((attempt = add_to(audit, &audit->evidence.attempts, &key)) == NULL)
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

/* A sale whose refund is due has its receipt, and is still not finished. */
static void
add_own_receipt(struct audit *audit, const struct row *row)
{
	const struct t104_receipt *const receipt = &row->entry->transfer.receipt;

	if (!is_booked_rightly(row)) {
		add_claim(audit, row, receipt, ROLE_MISBOOKED);
	} else if (entry_is_untold(row->entry)) {
		add_claim(audit, row, receipt, ROLE_SAW);
		add_attempt(audit, row);
	} else {
		add_claim(audit, row, receipt, ROLE_BOOKED);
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
add_special_id(struct audit *audit, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	struct special_id *id;
	struct purpose parts;

	if (!row->id_fits || !t104_handles_cash(row->till) ||
	    (parts = purpose_of(transfer->id)).kind == PURPOSE_CASH ||
	    (id = add_to(audit, &audit->evidence.ids, transfer->sale)) == NULL)
		return;
	parts.ordinal = 1;
	sale_of_id(audit, &parts, id->plain);
	id->spent |= transfer->kind != T104_LOAD ||
	    (entry->state != ENTRY_OPEN && entry->state != ENTRY_NOT_MOVED) ||
	    (id->amount != 0 &&
		(id->amount != transfer->amount ||
		    memcmp(id->serial, row->place.serial, SERIAL_BYTES) != 0));
	id->amount = (uint32_t)transfer->amount;
	memcpy(id->serial, row->place.serial, SERIAL_BYTES);
}

static struct row
read_row(struct audit *audit, const struct scanned_entry *scanned)
{
	const struct journal_entry *const entry = &scanned->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	const uint32_t before = t104_counter_field(transfer->before.life, transfer->before.counter);
	struct row row = { entry, scanned->damage, place_of(entry->serial, before + 1),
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
	for (size_t i = 0; i < COUNT_OF(a->fields); i++)
		if (a->fields[i] != b->fields[i])
			return a->fields[i] > b->fields[i] ? 1 : -1;
	return 0;
}

static void
add_row(struct gathering *gathering, const struct row *row)
{
	struct audit *const audit = gathering->audit;
	const struct journal_entry *const entry = row->entry;
	const struct desk_rank rank = { { 1, row->till == T104_ISSUER_TILL, entry->transfer.seconds,
	    entry->number } };

	if (row->till != NO_TILL)
		audit->books->tills[row->till].has_entries = true;
	if (t104_handles_cash(row->till) && entry->state != ENTRY_SEEN &&
	    compare_ranks(&rank, &gathering->rank) > 0)
		gathering->rank = rank;
	if (entry->serial[0] == '\0') {
		report_row(audit, row, FINDING_ALTERED);
		return;
	}
	if (row->damage.seen)
		report_row(audit, row, FINDING_FORGED);
	add_claim(audit, row, &entry->seen, ROLE_SAW);
	add_claim(audit, row, &entry->seen_later, ROLE_SAW);
	add_outcome(audit, row);
	add_special_id(audit, row);
}

static bool
visit(const struct scanned_entry *scanned, void *context)
{
	struct gathering *const gathering = context;
	struct audit *const audit = gathering->audit;
	const struct journal_entry *const entry = &scanned->entry;

	gathering->progress.entries++;
	if (entry->transfer.wallet == T104_PURSE) {
		const struct row row = read_row(audit, scanned);

		add_row(gathering, &row);
	} else {
		struct skipped skipped = { place_of(entry->serial, entry->transfer.seconds) };

		key_put(skipped.number, sizeof(skipped.number), (uint64_t)entry->number);
		(void)add_to(audit, &audit->evidence.skipped, &skipped);
	}
	return !audit->out_of_memory;
}

static bool
may_go_on(void *context)
{
	struct gathering *const gathering = context;
	const struct audit_request *const request = gathering->audit->request;

	gathering->stopped |= !request->progress(&gathering->progress, request->context);
	return !gathering->stopped;
}

/* The desk writes to the fullest of several copies, and of equal ones to that which came first. */
static void
consider_for_desk(struct gathering *gathering, const char *path)
{
	const char **const best = &gathering->audit->books->desk_journal;
	struct stat status;
	int order;

	if (gathering->rank.fields[0] == 0)
		return;
	gathering->rank.fields[0] += access(path, W_OK) == 0;
	if (stat(path, &status) == 0) {
		gathering->rank.fields[4] = -(int64_t)status.st_mtim.tv_sec;
		gathering->rank.fields[5] = -(int64_t)status.st_mtim.tv_nsec;
	}
	order = compare_ranks(&gathering->rank, &gathering->best_rank);
	if (order > 0 ||
	    (order == 0 &&
		(strlen(path) != strlen(*best) ? strlen(path) < strlen(*best) :
						 strcmp(path, *best) < 0))) {
		*best = path;
		gathering->best_rank = gathering->rank;
	}
}

bool
gather(struct audit *audit, struct failure *error)
{
	const struct audit_request *const request = audit->request;
	struct gathering gathering = { audit, { AUDIT_READING, .total = request->journal_count } };
	const struct scan_visitor visitor = { visit, may_go_on, &gathering };
	struct audit_progress *const progress = &gathering.progress;
	bool ok = true;

	for (; ok && progress->done < progress->total && may_go_on(&gathering); progress->done++) {
		gathering.rank = (struct desk_rank){ 0 };
		ok = journal_scan(request->journals[progress->done], &visitor, error);
		consider_for_desk(&gathering, request->journals[progress->done]);
	}
	audit->books->skipped = audit->evidence.skipped.count;
	return gathering.stopped ?
	    failure_set(error, T104_ERR_STOPPED, "the audit was interrupted") :
	    ok;
}
