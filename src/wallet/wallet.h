/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * One interface for the two wallets: the vendor's applet, and our purse. With keys it is the purse.
 * Without, it is the vendor's, or the purse for reading if that is all there is. Each call that
 * sends anything is one PC/SC transaction.
 */
#ifndef WALLET_WALLET_H
#define WALLET_WALLET_H

#include "wallet/purse/receipt.h"
#include "wallet/state.h"

/*
 * A hook for struct t104_driver, which connects to an issued purse with one APDU. Only the purse's
 * BEGIN proves the serial.
 */
bool wallet_name_card(sc_card_t *card, char serial[T104_SERIAL_LEN + 1]);

/* These send nothing. */
/* The wallet that money moves in, with these keys or with NULL. */
enum t104_wallet_kind wallet_for(const struct t104_keys *keys);
/* The wallet that the last call used. */
enum t104_wallet_kind wallet_kind(const struct wallet *wallet);
/* True if this connection has left a code that nobody needs over what the purse last drew. */
bool wallet_shows_code(const struct wallet *wallet);
/* Forgets which wallet the card has, for a caller who installs and deletes applets. */
void wallet_forget(struct wallet *wallet);

/* Asks which card is there. T104_ERR_REMOVED if it is another, and T104_ERR_TRANSMIT if unclear. */
error_code wallet_confirm_card(struct wallet *wallet);
/* T104_OK if the applet is on the card, whether or not it is set up. */
error_code wallet_find(struct wallet *wallet);
/* Finds out which wallet the card has, whoever issued it. T104_ERR_NO_WALLET if it has none. */
error_code wallet_identify(struct wallet *wallet, enum t104_wallet_kind *kind);
error_code wallet_register(struct wallet *wallet);
/* Issues and registers it if need be, and grants it access. Needs a login. */
error_code wallet_set_up(struct wallet *wallet);

error_code wallet_read_slot(struct wallet *wallet, enum t104_slot slot, uint64_t *value);
/* A decimal fails this only if it is in the balance. */
error_code wallet_read_figures(struct wallet *wallet, struct t104_figures *figures);
error_code wallet_read_state(struct wallet *wallet, struct t104_wallet_state *state);
/* Calls visit for each entry, oldest first. */
error_code wallet_read_log(struct wallet *wallet, log_visitor *visit, void *context);
error_code wallet_read_receipts(struct wallet *wallet, struct t104_receipts *receipts);
/* Reads the balance of this kind of wallet, whatever the keys. The answer proves nothing. */
error_code wallet_peek(struct wallet *wallet, enum t104_wallet_kind kind, uint64_t *balance);
/* What the purse says of itself to anyone, which proves nothing. It ends any channel. */
error_code wallet_inspect_purse(struct wallet *wallet, struct t104_purse_status *status);

error_code wallet_clear_log(struct wallet *wallet);
error_code wallet_display(struct wallet *wallet, struct cursor digits);
/*
 * Puts the purse's balance back on the screen, if this connection has left a channel's code there.
 * It needs no keys, and ends the channel.
 */
error_code wallet_redraw(struct wallet *wallet);

/* T104_OK: the money moved. T104_ERR_OUTCOME_UNKNOWN: it may have. Anything else: it did not. */
error_code wallet_transfer(struct wallet *wallet, struct t104_transfer *transfer);
/*
 * On the same card, later, whoever used it meanwhile: T104_OK, T104_ERR_NOT_APPLIED or
 * T104_ERR_OUTCOME_UNKNOWN. T104_ERR_OTHER_KEYS if it is not for these keys to say.
 */
error_code wallet_settle(struct wallet *wallet, struct t104_transfer *transfer);

#endif
