/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Taking a card that is only to be read. */
#include "money/till/receipts.h"
#include "money/till/steps.h"

/* Gives no receipts for the vendor's wallet, nor without keys, since nothing proves them then. */
static bool
admit(
    struct till *till, struct wallet *wallet, struct t104_receipts *receipts, struct failure *error)
{
	*receipts = (struct t104_receipts){ 0 };
	if (!till_take_card(till, wallet, error))
		return false;
	if (!till_check_blocklist(till, error))
		return false;
	if (till_wallet_kind(till) == T104_PURSE &&
	    !check_result(wallet_read_receipts(wallet, receipts), error))
		return false;
	if (receipts->newest.counter == 0 || till_has_journal(till))
		return true;
	return till_open(till, TILL_NOTES, error);
}

/* The audit settles the sales that were cut off by the card's newest receipt. */
static bool
keep_receipts(struct till *till, const struct t104_receipts *receipts, struct failure *error)
{
	struct card_log log;
	bool missing = false;

	if (!receipt_is_missing(till, &receipts->last, &missing, error))
		return till_survives(till, error);
	if (missing)
		return receipts_keep_log(till, &log, error);
	if (!receipt_keep(till, &receipts->newest, error))
		return till_survives(till, error);
	return true;
}

bool
till_inspect(
    struct till *till, struct wallet *wallet, struct t104_figures *figures, struct failure *error)
{
	struct t104_receipts receipts;

	if (!admit(till, wallet, &receipts, error))
		return false;
	if (!keep_receipts(till, &receipts, error))
		return false;
	if (figures == NULL)
		return true;
	if (till_wallet_kind(till) != T104_PURSE)
		return check_result(wallet_read_figures(wallet, figures), error);
	*figures = receipts.figures;
	return true;
}

bool
till_read_log(struct till *till, struct wallet *wallet, log_visitor *visit, void *context,
    struct failure *error)
{
	struct t104_receipts receipts;
	struct card_log log;

	if (!admit(till, wallet, &receipts, error))
		return false;
	if (!check_result(card_log_read(wallet, &log, visit, context), error))
		return false;
	return receipts.newest.counter == 0 ? true : receipts_store_log(till, &log, error);
}
