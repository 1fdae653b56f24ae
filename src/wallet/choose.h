/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Choosing between the two wallets. */
#ifndef WALLET_CHOOSE_H
#define WALLET_CHOOSE_H

#include "wallet/state.h"

/* Call these inside a transaction, and all but the first two after select. */
struct wallet_type {
	enum t104_wallet_kind kind;
	error_code (*select)(struct wallet *wallet);
	/* This one needs a login. */
	error_code (*set_up)(struct wallet *wallet);
	/* For the commands that do not start with a read: shows that this is the applet. */
	error_code (*prove)(struct wallet *wallet);
	error_code (*register_applet)(struct wallet *wallet);
	error_code (*read_slot)(struct wallet *wallet, enum t104_slot slot, uint64_t *value);
	error_code (*read_figures)(struct wallet *wallet, struct t104_figures *figures);
	error_code (*read_state)(struct wallet *wallet, struct t104_wallet_state *state);
	error_code (*read_log)(struct wallet *wallet, log_visitor *visit, void *context);
	error_code (*clear_log)(struct wallet *wallet);
	error_code (*transfer)(struct wallet *wallet, struct t104_transfer *transfer);
	error_code (*settle)(struct wallet *wallet, struct t104_transfer *transfer);
	error_code (*read_receipts)(struct wallet *wallet, struct t104_receipts *receipts);
	error_code (*display)(struct wallet *wallet, struct cursor digits);
};

/* After T104_OK, wallet->type is the wallet to use, and is selected. */
error_code choose_and_select(struct wallet *wallet);
/* This one selects for itself, and needs a login. */
error_code choose_and_set_up(struct wallet *wallet);

#endif
