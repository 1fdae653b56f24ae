/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/choose.h"

#include "wallet/purse/purse.h"
#include "wallet/vendor/vendor.h"

static error_code
no_receipts(struct wallet *wallet, struct t104_receipts *receipts)
{
	(void)wallet;
	(void)receipts;
	return T104_ERR_NEEDS_KEYS;
}

static error_code
no_display(struct wallet *wallet, struct cursor digits)
{
	(void)wallet;
	(void)digits;
	return T104_ERR_NEEDS_KEYS;
}

static error_code
proved_by_select(struct wallet *wallet)
{
	(void)wallet;
	return T104_OK;
}

static error_code
no_erasing(struct wallet *wallet)
{
	(void)wallet;
	return T104_ERR_NOT_ERASABLE;
}

static const struct wallet_type vendor = {
	.kind = T104_VENDOR_WALLET,
	.select = vendor_select,
	.set_up = vendor_set_up,
	.prove = vendor_prove,
	.register_applet = vendor_register_applet,
	.read_slot = vendor_read_slot,
	.read_figures = vendor_read_figures,
	.read_state = vendor_read_state,
	.read_log = vendor_read_log,
	.clear_log = vendor_clear_log,
	.transfer = vendor_transfer,
	.settle = vendor_settle,
	.read_receipts = no_receipts,
	.display = no_display,
};

static const struct wallet_type purse = {
	.kind = T104_PURSE,
	.select = purse_select,
	.set_up = purse_set_up,
	.prove = proved_by_select,
	.register_applet = purse_register_applet,
	.read_slot = purse_read_slot,
	.read_figures = purse_read_figures,
	.read_state = purse_read_state,
	.read_log = purse_read_log,
	.clear_log = no_erasing,
	.transfer = purse_transfer,
	.settle = purse_settle,
	.read_receipts = purse_read_receipts,
	.display = purse_display,
};

static error_code
select_type(struct wallet *wallet, const struct wallet_type *type)
{
	const error_code error = type->select(wallet);

	if (error == T104_OK)
		wallet->type = type;
	return error;
}

/*
 * Spares a SELECT if the purse has only just answered one, as it has after connecting. If another
 * program has selected something since, BEGIN fails, and is sent again after a SELECT.
 */
static bool
take_selection(struct wallet *wallet)
{
	const struct answer *const answer = t104_select_answer(wallet->card);

	if (answer == NULL || wallet->keys == NULL)
		return false;
	if (purse_decode_status(answer_cursor(answer), &wallet->status) != T104_OK)
		return false;
	if (purse_check_owner(wallet) != T104_OK)
		return false;
	wallet->type = &purse;
	wallet->found = true;
	return true;
}

error_code
choose_and_select(struct wallet *wallet)
{
	error_code error;

	if (take_selection(wallet))
		return T104_OK;
	/* A till with keys never falls back on the vendor's wallet, which anyone can load. */
	if (wallet->keys != NULL || wallet->type == &purse)
		return select_type(wallet, &purse);
	if ((error = select_type(wallet, &vendor)) != T104_ERR_NO_WALLET || wallet->found)
		return error;
	error = select_type(wallet, &purse);
	return error == T104_ERR_NO_PURSE ? T104_ERR_NO_WALLET : error;
}

error_code
choose_and_set_up(struct wallet *wallet)
{
	error_code error;

	if (wallet->keys != NULL || wallet->type == &purse)
		return purse.set_up(wallet);
	if ((error = vendor.set_up(wallet)) != T104_ERR_NO_WALLET)
		return error;
	return select_type(wallet, &purse) == T104_OK ? T104_ERR_NEEDS_KEYS : error;
}
