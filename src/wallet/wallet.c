/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/wallet.h"

#include "wallet/choose.h"
#include "wallet/purse/purse.h"
#include "wallet/vendor/vendor.h"

#include <string.h>
#include <time.h>

bool
wallet_name_card(sc_card_t *card, char serial[T104_SERIAL_LEN + 1])
{
	struct wallet wallet = { card };

	if (purse_select_once(&wallet) != T104_OK || !wallet.status.sealed)
		return false;
	memcpy(serial, wallet.status.serial, sizeof(wallet.status.serial));
	return true;
}

/* Ends the transaction, and hands back the result. */
static error_code
end(const struct wallet *wallet, error_code result)
{
	t104_end(wallet->card);
	return result;
}

/* After T104_OK the transaction is open, and the wallet selected. */
static error_code
begin(struct wallet *wallet)
{
	error_code error;

	if ((error = t104_begin(wallet->card)) != T104_OK)
		return error;
	error = choose_and_select(wallet);
	return error == T104_OK ? T104_OK : end(wallet, error);
}

static error_code
begin_proved(struct wallet *wallet)
{
	error_code error;

	if ((error = begin(wallet)) != T104_OK)
		return error;
	error = wallet->type->prove(wallet);
	return error == T104_OK ? T104_OK : end(wallet, error);
}

void
wallet_forget(struct wallet *wallet)
{
	wallet->type = NULL;
	wallet->found = false;
}

enum t104_wallet_kind
wallet_kind(const struct wallet *wallet)
{
	return wallet->type != NULL ? wallet->type->kind : wallet_for(wallet->keys);
}

enum t104_wallet_kind
wallet_for(const struct t104_keys *keys)
{
	return keys != NULL ? T104_PURSE : T104_VENDOR_WALLET;
}

error_code
wallet_confirm_card(struct wallet *wallet)
{
	char serial[T104_SERIAL_LEN + 1];
	struct t104_info info;
	error_code error;

	if ((error = t104_begin(wallet->card)) != T104_OK)
		return error;
	/* A sale takes over the purse's SELECT, so this costs it no APDU. */
	if (wallet->keys != NULL && wallet_name_card(wallet->card, serial))
		return end(wallet,
		    strcmp(serial, t104_identity(wallet->card)->serial) == 0 ? T104_OK :
									       T104_ERR_REMOVED);
	error = end(wallet, t104_read_info(wallet->card, &info));
	if (error == T104_ERR_REMOVED || error == T104_ERR_NOT_GENUINE ||
	    error == T104_ERR_SW_ENVELOPE)
		return T104_ERR_REMOVED;
	return error == T104_OK ? T104_OK : T104_ERR_TRANSMIT;
}

error_code
wallet_find(struct wallet *wallet)
{
	error_code error;

	/* Looking again would end the channel. */
	if (wallet->found)
		return T104_OK;
	error = begin_proved(wallet);
	return error != T104_OK ? error : end(wallet, T104_OK);
}

error_code
wallet_register(struct wallet *wallet)
{
	const error_code error = begin_proved(wallet);

	return error != T104_OK ? error : end(wallet, wallet->type->register_applet(wallet));
}

error_code
wallet_set_up(struct wallet *wallet)
{
	error_code error;

	if (!t104_logged_in(wallet->card))
		return T104_ERR_NOT_LOGGED_IN;
	if ((error = t104_begin(wallet->card)) != T104_OK)
		return error;
	return end(wallet, choose_and_set_up(wallet));
}

error_code
wallet_clear_log(struct wallet *wallet)
{
	const error_code error = begin_proved(wallet);

	return error != T104_OK ? error : end(wallet, wallet->type->clear_log(wallet));
}

error_code
wallet_read_slot(struct wallet *wallet, enum t104_slot slot, uint64_t *value)
{
	const error_code error = begin(wallet);

	if (error != T104_OK)
		return error;
	return end(wallet, wallet->type->read_slot(wallet, slot, value));
}

error_code
wallet_read_figures(struct wallet *wallet, struct t104_figures *figures)
{
	const error_code error = begin(wallet);

	if (error != T104_OK)
		return error;
	return end(wallet, wallet->type->read_figures(wallet, figures));
}

error_code
wallet_read_state(struct wallet *wallet, struct t104_wallet_state *state)
{
	const error_code error = begin(wallet);

	if (error != T104_OK)
		return error;
	return end(wallet, wallet->type->read_state(wallet, state));
}

error_code
wallet_read_log(struct wallet *wallet, log_visitor *visit, void *context)
{
	const error_code error = begin(wallet);

	if (error != T104_OK)
		return error;
	return end(wallet, wallet->type->read_log(wallet, visit, context));
}

error_code
wallet_read_receipts(struct wallet *wallet, struct t104_receipts *receipts)
{
	const error_code error = begin(wallet);

	if (error != T104_OK)
		return error;
	return end(wallet, wallet->type->read_receipts(wallet, receipts));
}

error_code
wallet_display(struct wallet *wallet, struct cursor digits)
{
	const error_code error = begin(wallet);

	return error != T104_OK ? error : end(wallet, wallet->type->display(wallet, digits));
}

/* This leaves alone the choice of a wallet, and whether that one has been found. */
static error_code
with_purse(struct wallet *wallet, error_code (*then)(struct wallet *wallet))
{
	const bool found = wallet->found;
	error_code error;

	if ((error = t104_begin(wallet->card)) != T104_OK)
		return error;
	error = purse_select(wallet);
	wallet->found = found;
	return end(wallet, error == T104_OK && then != NULL ? then(wallet) : error);
}

bool
wallet_shows_code(const struct wallet *wallet)
{
	return wallet->drawn != t104_agreements(wallet->card) && !t104_code_is_wanted(wallet->card);
}

error_code
wallet_redraw(struct wallet *wallet)
{
	if (!wallet_shows_code(wallet))
		return T104_OK;
	/* A card without a purse is asked only once. */
	purse_note_drawing(wallet);
	return with_purse(wallet, purse_redraw);
}

error_code
wallet_inspect_purse(struct wallet *wallet, struct t104_purse_status *status)
{
	const error_code error = with_purse(wallet, NULL);

	*status = wallet->status;
	return error;
}

error_code
wallet_identify(struct wallet *wallet, enum t104_wallet_kind *kind)
{
	struct wallet without_keys = { wallet->card };
	error_code error;

	if (wallet->found || wallet->keys == NULL) {
		error = wallet_find(wallet);
		*kind = wallet_kind(wallet);
		return error;
	}
	*kind = T104_PURSE;
	if ((error = with_purse(wallet, NULL)) != T104_ERR_NO_PURSE)
		return error;
	*kind = T104_VENDOR_WALLET;
	return wallet_find(&without_keys);
}

static error_code
peek(struct wallet *wallet, enum t104_wallet_kind kind, uint64_t *balance)
{
	const error_code error = kind == T104_PURSE ? purse_select(wallet) : vendor_select(wallet);

	if (error != T104_OK)
		return error;
	if (kind != T104_PURSE)
		return vendor_read_slot(wallet, T104_SLOT_BALANCE, balance);
	*balance = wallet->status.figures.balance;
	return T104_OK;
}

error_code
wallet_peek(struct wallet *wallet, enum t104_wallet_kind kind, uint64_t *balance)
{
	const error_code error = t104_begin(wallet->card);

	*balance = 0;
	return error != T104_OK ? error : end(wallet, peek(wallet, kind, balance));
}

error_code
wallet_transfer(struct wallet *wallet, struct t104_transfer *transfer)
{
	const error_code error = begin(wallet);

	transfer->undecidable = false;
	if (error != T104_OK)
		return error;
	transfer->wallet = wallet->type->kind;
	transfer->seconds = (uint32_t)time(NULL);
	return end(wallet, wallet->type->transfer(wallet, transfer));
}

error_code
wallet_settle(struct wallet *wallet, struct t104_transfer *transfer)
{
	transfer->undecidable = false;
	if (transfer->wallet != wallet_for(wallet->keys))
		return T104_ERR_OTHER_KEYS;
	if (begin(wallet) != T104_OK)
		return T104_ERR_OUTCOME_UNKNOWN;
	if (wallet->type->kind != transfer->wallet)
		return end(wallet, T104_ERR_OTHER_KEYS);
	return end(wallet, wallet->type->settle(wallet, transfer));
}
