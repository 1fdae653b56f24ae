/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Our own wallet applet. Nothing that it says is believed without a tag under our key. */
#ifndef WALLET_PURSE_PURSE_H
#define WALLET_PURSE_PURSE_H

#include "card-t104/protocol/commands.h"
#include "wallet/purse/receipt.h"
#include "wallet/purse/tag.h"
#include "wallet/state.h"

/* What lasts from BEGIN to the one command that may follow it. */
struct purse_session {
	struct wallet *wallet;
	struct secret *key;                      /* K[T] */
	uint8_t nonces[1 + 2 * PURSE_NONCE_LEN]; /* T, ours and the card's */
	struct cursor sale;                      /* for BEGIN to ask about, or empty */
	struct purse_standing standing;
};

/* session.c */
error_code purse_select(struct wallet *wallet);
/* The same with one APDU, whatever it answers. */
error_code purse_select_once(struct wallet *wallet);
/* Says from the answer to SELECT, in words that a person can act on, why no tag would fit. */
error_code purse_check_owner(const struct wallet *wallet);
/* The data of BEGIN and of LOG: our till, and a fresh nonce. */
void purse_greet(const struct wallet *wallet, struct writer *data);
/* One plain command, once. Any refusal is an error. */
error_code purse_send(
    struct wallet *wallet, uint8_t ins, uint8_t p1, const struct writer *data, struct answer *out);
/* The same for a command that has no data, and one byte for an answer. */
error_code purse_ask(struct wallet *wallet, uint8_t ins, struct answer *out);
/* Checks that the purse is ours, and sends BEGIN. Close the session whatever comes of it. */
error_code purse_open(struct wallet *wallet, struct purse_session *session);
/* The same, and the standing then has the desk receipt of this sale, if the purse keeps any. */
error_code purse_open_for(struct wallet *wallet, struct cursor sale, struct purse_session *session);
/* BEGIN again, which kills any command of this session that has not arrived. */
error_code purse_begin(struct purse_session *session);
void purse_close(struct purse_session *session);
struct tagging purse_tagging(const struct purse_session *session, enum label label);

/* read.c */
struct t104_wallet_state purse_state_of(const struct purse_standing *standing);
error_code purse_read_slot(struct wallet *wallet, enum t104_slot slot, uint64_t *value);
error_code purse_read_figures(struct wallet *wallet, struct t104_figures *figures);
error_code purse_read_state(struct wallet *wallet, struct t104_wallet_state *state);
error_code purse_read_receipts(struct wallet *wallet, struct t104_receipts *receipts);
/* Skips that many of the newest receipts. A session without a key checks no tag. */
error_code purse_read_page(
    const struct purse_session *session, uint8_t skip, struct purse_page *page);
error_code purse_read_log(struct wallet *wallet, log_visitor *visit, void *context);

/* transfer.c. Rule 7. */
error_code purse_transfer(struct wallet *wallet, struct t104_transfer *transfer);
error_code purse_settle(struct wallet *wallet, struct t104_transfer *transfer);

/* display.c */
error_code purse_display(struct wallet *wallet, struct cursor digits);
/* Notes that the purse has drawn over any channel's code. */
void purse_note_drawing(struct wallet *wallet);
error_code purse_redraw(struct wallet *wallet);

/* issue.c */
error_code purse_register_applet(struct wallet *wallet);
error_code purse_set_up(struct wallet *wallet);

#endif
