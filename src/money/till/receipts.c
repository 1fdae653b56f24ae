/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Keeping the receipts that a card shows, so that none is lost with a journal. */
#include "money/till/receipts.h"

#include "money/till/steps.h"

#include <string.h>
#include <time.h>

struct receipt_search {
	const struct t104_receipt *receipt;
	bool found;
};

static void
compare_receipt(const struct journal_entry *entry, void *context)
{
	struct receipt_search *const search = context;
	const struct t104_receipt *const stored =
	    entry->state == ENTRY_SEEN ? &entry->seen : &entry->transfer.receipt;

	search->found |= memcmp(stored->bytes, search->receipt->bytes, T104_RECEIPT_LEN) == 0;
}

bool
receipt_is_missing(
    struct till *till, const struct t104_receipt *receipt, bool *missing, struct failure *error)
{
	struct receipt_search search = { receipt, false };

	*missing = false;
	if (receipt->counter == 0 || !till_has_journal(till))
		return true;
	if (!journal_visit_sale(&till->journal, receipt->sale, compare_receipt, &search, error))
		return false;
	*missing = !search.found;
	return true;
}

bool
receipt_keep(struct till *till, const struct t104_receipt *receipt, struct failure *error)
{
	struct journal_entry entry = { .state = ENTRY_SEEN,
		.transfer = { .wallet = T104_PURSE,
		    .seconds = (uint32_t)time(NULL),
		    .till = till->files->keys.till,
		    .before = { receipt->balance, .counter = receipt->counter,
			.life = receipt->life },
		    .after = { receipt->balance },
		    .newest = *receipt } };
	bool missing = false;

	memcpy(entry.serial, till_serial(till), sizeof(entry.serial));
	memcpy(entry.transfer.sale, receipt->sale, T104_SALE_LEN);
	if (!receipt_is_missing(till, receipt, &missing, error))
		return false;
	if (!missing)
		return true;
	return journal_add(&till->journal, &entry, INT64_MAX, error);
}

struct reading {
	struct card_log *log;
	log_visitor *visit;
	void *context;
};

static void
collect(const struct t104_log_entry *entry, void *context)
{
	const struct reading *const reading = context;
	struct card_log *const log = reading->log;

	if (entry->receipt.counter != 0 && log->count < COUNT_OF(log->receipts))
		log->receipts[log->count++] = entry->receipt;
	if (reading->visit != NULL)
		reading->visit(entry, reading->context);
}

/*
 * This till's last receipt may have left the log, and is stored too. Having it is the sign that the
 * log was kept, so all are stored at once.
 */
static bool
store_log(struct till *till, const struct card_log *log, const struct t104_receipt *last,
    struct failure *error)
{
	bool ok;

	if (!till_has_journal(till))
		return true;
	if (!database_begin(&till->journal, error))
		return till_survives(till, error);
	ok = true;
	for (size_t i = 0; ok && i < log->count; i++)
		ok = receipt_keep(till, &log->receipts[i], error);
	ok = database_end(&till->journal, ok && receipt_keep(till, last, error), error);
	if (ok)
		return true;
	return till_survives(till, error);
}

bool
receipts_keep_log(struct till *till, struct card_log *log, struct failure *error)
{
	struct reading reading = { log };
	struct t104_receipts receipts;

	log->count = 0;
	if (!check_result(wallet_read_receipts(till->wallet, &receipts), error))
		return false;
	if (!check_result(wallet_read_log(till->wallet, collect, &reading), error))
		return false;
	return store_log(till, log, &receipts.last, error);
}

bool
receipts_visit_log(struct till *till, const struct t104_receipts *receipts, log_visitor *visit,
    void *context, struct failure *error)
{
	struct card_log log = { 0 };
	struct reading reading = { &log, visit, context };

	if (!check_result(wallet_read_log(till->wallet, collect, &reading), error))
		return false;
	if (receipts->newest.counter == 0)
		return true;
	return store_log(till, &log, &receipts->last, error);
}
