/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/repayment.h"

#include "money/till/ids.h"
#include "money/till/receipts.h"
#include "money/till/steps.h"

#include <string.h>

static bool
has_id(const struct t104_receipt *receipt, const char *id)
{
	uint8_t sale[T104_SALE_LEN];

	return t104_sale_of(id, sale) && memcmp(receipt->sale, sale, T104_SALE_LEN) == 0;
}

static bool
gives_back(
    const struct t104_receipt *receipt, const char *serial, const struct t104_receipt *payment)
{
	struct id_parts parts = { .counter = payment->counter, .ordinal = 1 };
	char id[T104_ID_SIZE];

	memcpy(parts.serial, serial, sizeof(parts.serial));
	if (receipt->kind == T104_REFUND)
		return receipt->till == payment->till && receipt->counter > payment->counter &&
		    memcmp(receipt->sale, payment->sale, T104_SALE_LEN) == 0;
	for (; receipt->kind == T104_LOAD && parts.ordinal <= ID_ORDINAL_MAX; parts.ordinal++) {
		id_format(id, &parts);
		if (has_id(receipt, id))
			return true;
	}
	return false;
}

static bool
check_payment(const struct till *till, const struct t104_transfer *wanted,
    const struct t104_receipt *payment, const struct card_log *log, struct failure *error)
{
	uint64_t given = 0;

	/* An earlier try at this very transfer makes it a repeat, which moves nothing anyway. */
	for (size_t i = 0; i < log->count; i++)
		if (gives_back(&log->receipts[i], till_serial(till), payment) &&
		    !has_id(&log->receipts[i], wanted->id))
			given += log->receipts[i].amount;
	if (given == 0 || given + wanted->amount <= payment->amount)
		return true;
	return failure_set_hinted(error, T104_ERR_NOT_REFUNDABLE,
	    "The audit shows whether anything is still due.",
	    "the card shows that %s of that payment of %s was given back already",
	    amount_of(T104_PURSE, given).text, amount_of(T104_PURSE, payment->amount).text);
}

bool
repayment_check(struct till *till, const struct t104_transfer *wanted, struct failure *error)
{
	struct id_parts named = { 0 };
	struct card_log log;
	const bool by_load = wanted->kind == T104_LOAD && id_parse(wanted->id, &named) &&
	    named.counter != 0 && strcmp(named.serial, till_serial(till)) == 0;

	if (till_wallet_kind(till) != T104_PURSE || !till_has_journal(till))
		return true;
	if (!by_load && !t104_kind_refunds(wanted->kind))
		return true;
	if (!receipts_keep_log(till, &log, error))
		return false;
	if (wanted->kind == T104_REFUND)
		return check_payment(till, wanted, &wanted->original, &log, error);
	for (size_t i = 0; i < log.count; i++)
		if (log.receipts[i].counter == named.counter && log.receipts[i].kind == T104_PAY)
			return check_payment(till, wanted, &log.receipts[i], &log, error);
	return true;
}

struct load_search {
	const struct journal_entry *sale;
	bool found;
};

static void
note_load(const struct journal_entry *entry, void *context)
{
	struct load_search *const search = context;
	const struct t104_receipt *const receipt =
	    entry->state == ENTRY_SEEN ? &entry->seen : &entry->transfer.receipt;

	/* Another card's load under that id gives nothing back, nor does another life's. */
	search->found |= receipt->kind == T104_LOAD &&
	    receipt->life == search->sale->transfer.receipt.life &&
	    receipt->counter > search->sale->transfer.receipt.counter &&
	    strcmp(entry->serial, search->sale->serial) == 0;
}

/* A journal that cannot be read has failed the sale already, or will at its next step. */
bool
repayment_is_known(struct till *till, const struct journal_entry *sale)
{
	struct id_parts parts = { .counter = sale->transfer.receipt.counter, .ordinal = 1 };
	struct load_search search = { sale, false };

	memcpy(parts.serial, sale->serial, sizeof(parts.serial));
	for (; parts.counter != 0 && till_has_journal(till) && parts.ordinal <= ID_ORDINAL_MAX;
	     parts.ordinal++) {
		uint8_t name[T104_SALE_LEN];
		char id[T104_ID_SIZE];
		struct failure ignored;

		id_format(id, &parts);
		if (t104_sale_of(id, name))
			(void)journal_visit_sale(
			    &till->journal, name, note_load, &search, &ignored);
	}
	return search.found;
}
