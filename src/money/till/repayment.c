/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/repayment.h"

#include "money/till/purpose.h"

#include <string.h>

void
card_log_add(struct card_log *log, const struct t104_receipt *receipt)
{
	for (size_t i = 0; i < log->count; i++)
		if (memcmp(log->receipts[i].bytes, receipt->bytes, T104_RECEIPT_LEN) == 0)
			return;
	if (receipt->counter != 0 && log->count < COUNT_OF(log->receipts))
		log->receipts[log->count++] = *receipt;
}

uint16_t
card_log_life(const struct card_log *log)
{
	return log->count > 0 ? log->receipts[0].life : NO_LIFE;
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

	card_log_add(reading->log, &entry->receipt);
	if (reading->visit != NULL)
		reading->visit(entry, reading->context);
}

error_code
card_log_read(struct wallet *wallet, struct card_log *log, log_visitor *visit, void *context)
{
	struct t104_receipts receipts = { 0 };
	const error_code error =
	    wallet->keys != NULL ? wallet_read_receipts(wallet, &receipts) : T104_OK;

	*log = (struct card_log){ .last = receipts.last };
	if (error != T104_OK)
		return error;
	return wallet_read_log(wallet, collect, &(struct reading){ log, visit, context });
}

static bool
has_id(const struct t104_receipt *receipt, const char *id)
{
	uint8_t sale[T104_SALE_LEN];

	return t104_sale_of(id, sale) && memcmp(receipt->sale, sale, T104_SALE_LEN) == 0;
}

bool
repayment_is_meant(const struct wallet *wallet, const struct t104_transfer *wanted)
{
	const struct purpose purpose = purpose_of(wanted->id);

	if (wallet->keys == NULL)
		return false;
	return t104_kind_refunds(wanted->kind) ||
	    (wanted->kind == T104_LOAD && purpose.kind == PURPOSE_REPAYS &&
		strcmp(purpose.serial, t104_identity(wallet->card)->serial) == 0);
}

const struct t104_receipt *
repayment_find(const struct t104_transfer *wanted, const struct card_log *log)
{
	const struct purpose purpose = purpose_of(wanted->id);

	if (wanted->kind == T104_REFUND && wanted->original.counter != 0)
		return &wanted->original;
	if (wanted->kind == T104_REFUND)
		return log->last.kind == T104_PAY && has_id(&log->last, wanted->id) ? &log->last :
										      NULL;
	for (size_t i = 0; wanted->kind == T104_LOAD && i < log->count; i++) {
		const struct t104_receipt *const receipt = &log->receipts[i];

		if (t104_kind_spends(receipt->kind) && receipt->counter == purpose.counter &&
		    purpose_fits_life(&purpose, receipt->life))
			return receipt;
	}
	return NULL;
}

/* A load gives the payment back if it has this purpose's id, or one of those that follow it. */
static bool
gives_back(
    const struct t104_receipt *receipt, struct purpose purpose, const struct t104_receipt *payment)
{
	uint8_t sale[T104_SALE_LEN];

	if (receipt->life != payment->life || receipt->counter <= payment->counter)
		return false;
	if (receipt->kind == T104_REFUND)
		return receipt->till == payment->till &&
		    memcmp(receipt->sale, payment->sale, T104_SALE_LEN) == 0;
	for (bool more = receipt->kind == T104_LOAD; more; more = purpose_next_id(&purpose))
		if (purpose_sale(&purpose, sale) && memcmp(receipt->sale, sale, T104_SALE_LEN) == 0)
			return true;
	return false;
}

/* A load that a desk has taken off again gives back only the rest. */
static uint32_t
rest_of(const struct t104_receipt *given, const struct card_log *log)
{
	for (size_t i = 0; i < log->count; i++) {
		const struct t104_receipt *const taken = &log->receipts[i];

		if (given->kind == T104_LOAD && taken->kind == T104_LOAD_REFUND &&
		    taken->amount <= given->amount &&
		    memcmp(taken->sale, given->sale, T104_SALE_LEN) == 0)
			return given->amount - taken->amount;
	}
	return given->amount;
}

uint64_t
repayment_given(const char *serial, const struct t104_receipt *payment, const struct card_log *log,
    const char *id)
{
	struct purpose purpose =
	    purpose_for(PURPOSE_REPAYS, serial, payment->life, payment->counter);
	uint64_t given = 0;

	/* Where the audit names a life, an id without one was printed for an earlier purse. */
	purpose.names_life = purpose_of(id).names_life;
	for (size_t i = 0; i < log->count; i++)
		if (gives_back(&log->receipts[i], purpose, payment) &&
		    !has_id(&log->receipts[i], id))
			given += rest_of(&log->receipts[i], log);
	return given;
}

/* An earlier try at this very transfer makes it a repeat, which moves nothing anyway. */
bool
repayment_check(const char *serial, const struct t104_transfer *wanted, const struct card_log *log,
    struct failure *error)
{
	const struct t104_receipt *const payment = repayment_find(wanted, log);
	const uint64_t given =
	    payment != NULL ? repayment_given(serial, payment, log, wanted->id) : 0;
	char amounts[(size_t)2 * T104_AMOUNT_TEXT_MAX + sizeof(" of that payment of ")];
	struct writer out = writer_over(amounts, sizeof(amounts));

	if (given == 0 || (wanted->amount != 0 && given + wanted->amount <= payment->amount))
		return true;
	t104_print_amount(&out, T104_PURSE, given);
	writer_printf(&out, " of that payment of ");
	t104_print_amount(&out, T104_PURSE, payment->amount);
	return failure_set_hinted(error, T104_ERR_NOT_REFUNDABLE,
	    "The audit shows whether anything is still due.",
	    "the card shows that %s was given back already", amounts);
}
