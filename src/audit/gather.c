/* From the journals' entries to the evidence. A function that gives false has run out of memory. */
#include "audit/repayment.h"
#include "audit/steps.h"
#include "card-t104/protocol/receipt.h"
#include "till/journal-scan.h"

#include <string.h>

struct gathering {
	const struct audit_request *request;
	struct evidence *evidence;
	struct books *books;
	struct audit_progress progress;
	enum audit_result result;
};

/* An entry of the purse, with what we make of it. */
struct row {
	const struct journal_entry *entry;
	struct entry_damage damage;
	struct place place; /* of the receipt that it made or would have made */
	uint8_t till;       /* may be NO_TILL */
	bool id_fits;       /* it has none, or the one that its sale is named after */
};

static bool
add_flaw(struct evidence *evidence, const struct row *row, enum finding_kind kind)
{
	const struct flaw flaw = { row->place, row->entry->serial[0] != '\0', (uint8_t)kind,
		row->till };

	return set_add(&evidence->flaws, &flaw) != NULL;
}

static bool
add_claim(struct evidence *evidence, const struct row *row, const struct t104_receipt *receipt,
    enum role role)
{
	struct claim_key key = { .place = row->place };
	struct claim *claim;

	if (receipt->counter == 0)
		return true;
	key_put(key.place.counter, sizeof(key.place.counter),
	    t104_counter_field(receipt->life, receipt->counter));
	memcpy(key.receipt, receipt->bytes, T104_RECEIPT_LEN);
	if ((claim = set_add(&evidence->claims, &key)) == NULL)
		return false;
	claim->booked |= role != ROLE_SAW && row->till == receipt->till;
	if (role > claim->role || (role == claim->role && row->till < claim->till)) {
		claim->role = (uint8_t)role;
		claim->till = row->till;
	}
	return true;
}

static bool
add_attempt(struct evidence *evidence, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	struct attempt_key key = { row->place, row->till, (uint8_t)transfer->kind };
	struct attempt *attempt;

	memcpy(key.sale, transfer->sale, T104_SALE_LEN);
	key_put(key.amount, sizeof(key.amount), transfer->amount);
	key_put(key.seconds, sizeof(key.seconds), transfer->seconds);
	key_put(key.number, sizeof(key.number), (uint64_t)entry->number);
	if ((attempt = set_add(&evidence->attempts, &key)) == NULL)
		return false;
	attempt->closed |= entry_has_balance(entry);
	if (attempt->closed || attempt->id != NULL || transfer->id[0] == '\0')
		return true;
	attempt->id = strdup(transfer->id);
	return attempt->id != NULL;
}

static bool
is_booked_rightly(const struct row *row)
{
	const struct t104_transfer *const transfer = &row->entry->transfer;

	return !row->damage.columns && row->id_fits && row->entry->state == ENTRY_DONE &&
	    t104_receipt_records(&transfer->receipt, transfer);
}

static bool
add_repaying_load(
    struct evidence *evidence, const struct repayment_key *payment, const struct row *row)
{
	struct repayment *const repayment = set_add(&evidence->repayments, payment);

	if (repayment == NULL)
		return false;
	repayment->has_several |=
	    repayment->has_load && place_compare(&repayment->load, &row->place) != 0;
	if (!repayment->has_load || row->till < repayment->desk)
		repayment->desk = row->till;
	repayment->has_load = true;
	repayment->load = row->place;
	return true;
}

/* The load may be on another card than the payment, so it is verified here and now. */
static bool
add_repayment(const struct gathering *gathering, const struct row *row)
{
	const struct t104_transfer *const transfer = &row->entry->transfer;
	char serial[T104_SERIAL_LEN + 1];
	struct repayment_key payment;
	struct secret *key;
	uint32_t counter = 0;
	bool genuine;

	if (transfer->kind != T104_LOAD || !is_booked_rightly(row) ||
	    !repayment_id_parse(transfer->id, serial, &counter))
		return true;
	key = t104_keys_audit_key(gathering->request->issuer, row->entry->serial);
	if (key == NULL)
		return false;
	genuine = t104_receipt_is_genuine(&transfer->receipt, key, NULL);
	secret_free(&key);
	payment.place = place_of(serial, counter);
	key_put(payment.amount, sizeof(payment.amount), transfer->amount);
	return !genuine || add_repaying_load(gathering->evidence, &payment, row);
}

/* What the entry says of its own sale. */
static bool
add_outcome(struct evidence *evidence, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;
	const struct t104_transfer *const transfer = &entry->transfer;

	if (row->damage.receipt)
		return add_flaw(evidence, row, FINDING_FORGED);
	if (transfer->receipt.counter != 0)
		return add_claim(evidence, row, &transfer->receipt,
		    is_booked_rightly(row) ? ROLE_BOOKED : ROLE_MISBOOKED);
	if (entry->state == ENTRY_DONE)
		return add_flaw(evidence, row, FINDING_NO_RECEIPT);
	if (row->damage.columns)
		return add_flaw(evidence, row, FINDING_ALTERED);
	/* A refusal is decided before anything is sent, so no copy has it open. */
	if (entry->state == ENTRY_REFUSED || entry->state == ENTRY_SEEN)
		return true;
	if (!row->id_fits || receipt_kind_byte(transfer->kind) == 0 ||
	    t104_check_amount(T104_PURSE, transfer->amount) != T104_OK)
		return add_flaw(evidence, row, FINDING_ALTERED);
	return add_attempt(evidence, row);
}

static bool
add_row(struct evidence *evidence, const struct row *row)
{
	const struct journal_entry *const entry = row->entry;

	if (entry->serial[0] == '\0')
		return add_flaw(evidence, row, FINDING_ALTERED);
	if (row->damage.seen && !add_flaw(evidence, row, FINDING_FORGED))
		return false;
	return add_claim(evidence, row, &entry->seen, ROLE_SAW) &&
	    add_claim(evidence, row, &entry->seen_later, ROLE_SAW) && add_outcome(evidence, row);
}

static bool
read_row(const struct scanned_entry *scanned, struct row *row)
{
	const struct journal_entry *const entry = &scanned->entry;
	const struct t104_transfer *const transfer = &entry->transfer;
	uint8_t sale[T104_SALE_LEN];

	*row = (struct row){ entry, scanned->damage,
		place_of(entry->serial,
		    t104_counter_field(transfer->before.life, transfer->before.counter) + 1),
		transfer->till, true };
	if (scanned->damage.till)
		row->till = transfer->receipt.counter != 0 ? transfer->receipt.till : NO_TILL;
	if (transfer->id[0] == '\0')
		return true;
	if (!t104_sale_of(transfer->id, sale))
		return false;
	row->id_fits = memcmp(sale, transfer->sale, T104_SALE_LEN) == 0;
	return true;
}

static bool
add_skipped(struct evidence *evidence, const struct journal_entry *entry)
{
	struct skipped skipped = { place_of(entry->serial, entry->transfer.seconds) };

	key_put(skipped.number, sizeof(skipped.number), (uint64_t)entry->number);
	return set_add(&evidence->skipped, &skipped) != NULL;
}

static bool
add_entry(const struct gathering *gathering, const struct scanned_entry *scanned)
{
	const char *const only = gathering->request->serial;
	const bool wanted = only == NULL || strcmp(only, scanned->entry.serial) == 0;
	struct row row;

	if (scanned->entry.transfer.wallet != T104_PURSE)
		return !wanted || add_skipped(gathering->evidence, &scanned->entry);
	if (!read_row(scanned, &row) || !add_repayment(gathering, &row))
		return false;
	if (row.till != NO_TILL)
		gathering->books->tills[row.till].has_entries = true;
	return !wanted || add_row(gathering->evidence, &row);
}

static bool
may_go_on(void *context)
{
	struct gathering *const gathering = context;
	const struct audit_request *const request = gathering->request;

	if (gathering->result == AUDIT_OK &&
	    !request->progress(&gathering->progress, request->context))
		gathering->result = AUDIT_STOPPED;
	return gathering->result == AUDIT_OK;
}

static bool
visit(const struct scanned_entry *scanned, void *context)
{
	struct gathering *const gathering = context;

	if (!add_entry(gathering, scanned)) {
		gathering->result = AUDIT_NO_MEMORY;
		return false;
	}
	gathering->progress.entries++;
	return true;
}

enum audit_result
gather(const struct audit_request *request, struct evidence *evidence, struct books *books,
    struct failure *error)
{
	struct gathering gathering = { request, evidence, books,
		{ .stage = AUDIT_READING, .total = request->journal_count }, AUDIT_OK };
	struct audit_progress *const progress = &gathering.progress;
	const struct scan_visitor visitor = { visit, may_go_on, &gathering };

	for (; progress->done < progress->total && may_go_on(&gathering); progress->done++)
		if (!journal_scan(request->journals[progress->done], &visitor, error))
			return gathering.result != AUDIT_OK ? gathering.result : AUDIT_BAD_JOURNAL;
	books->skipped = evidence->skipped.count;
	return gathering.result;
}
