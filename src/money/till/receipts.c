/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Keeping the receipts that a card shows, so that none is lost with a journal. */
#include "money/till/receipts.h"

#include "money/till/purpose.h"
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

	search->found |=
	    memcmp(entry_receipt(entry)->bytes, search->receipt->bytes, T104_RECEIPT_LEN) == 0;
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

/* Having this till's last receipt is the sign that the log was kept, so all are stored at once. */
bool
receipts_store_log(struct till *till, const struct card_log *log, struct failure *error)
{
	bool ok = true;

	if (!till_has_journal(till))
		return true;
	if (!database_begin(&till->journal, error))
		return till_survives(till, error);
	for (size_t i = 0; ok && i < log->count; i++)
		ok = receipt_keep(till, &log->receipts[i], error);
	if (ok)
		ok = receipt_keep(till, &log->last, error);
	if (database_end(&till->journal, ok, error))
		return true;
	return till_survives(till, error);
}

bool
receipts_keep_log(struct till *till, struct card_log *log, struct failure *error)
{
	if (!check_result(card_log_read(till->wallet, log, NULL, NULL), error))
		return false;
	return receipts_store_log(till, log, error);
}

struct card_search {
	const char *serial;
	struct card_log *log;
};

static void
add_if_on_card(const struct journal_entry *entry, void *context)
{
	const struct card_search *const search = context;

	if (strcmp(entry->serial, search->serial) == 0)
		card_log_add(search->log, entry_receipt(entry));
}

/* A journal that cannot be read has failed the sale already, or will at its next step. */
void
receipts_add_repayments(
    struct till *till, const char *serial, const struct t104_receipt *payment, struct card_log *log)
{
	struct purpose purpose =
	    purpose_for(PURPOSE_REPAYS, serial, payment->life, payment->counter);
	struct card_search search = { serial, log };
	uint8_t sale[T104_SALE_LEN];
	struct failure ignored;

	for (bool more = till_has_journal(till); more; more = purpose_next_id(&purpose))
		if (purpose_sale(&purpose, sale))
			(void)journal_visit_sale(
			    &till->journal, sale, add_if_on_card, &search, &ignored);
}

bool
receipts_show_repayment(struct till *till, const struct journal_entry *sale)
{
	const struct t104_receipt *const payment = &sale->transfer.receipt;
	struct card_log log = { 0 };

	if (payment->counter == 0 || !t104_kind_spends(payment->kind))
		return false;
	receipts_add_repayments(till, sale->serial, payment, &log);
	return repayment_given(sale->serial, payment, &log, "") > 0;
}
