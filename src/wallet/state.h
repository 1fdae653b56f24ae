/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What is known of the wallet on one connected card. Callers include wallet.h instead. */
#ifndef WALLET_STATE_H
#define WALLET_STATE_H

#include "card-t104/applet.h"
#include "wallet/purse/protocol.h"

/* The caller zeroes it for each connection, and sets the first two. It holds nothing to free. */
struct wallet {
	sc_card_t *card;
	const struct t104_keys *keys;    /* or NULL */
	const struct wallet_type *type;  /* the one that was last selected, or NULL */
	bool found;                      /* it has answered a read on this connection */
	struct t104_purse_status status; /* from the purse's last SELECT */
	uint64_t drawn; /* the card's agreements when the purse last drew on the screen */
};

typedef void log_visitor(const struct t104_log_entry *entry, void *context);

#endif
