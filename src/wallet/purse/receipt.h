/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The purse's receipts. See docs/purse/protocol.md. */
#ifndef WALLET_PURSE_RECEIPT_H
#define WALLET_PURSE_RECEIPT_H

#include "common/crypto.h"
#include "common/secret.h"
#include "wallet/money.h"

/* Takes one from the cursor. False for bytes that the purse cannot have written. */
bool t104_take_receipt(struct cursor *bytes, struct t104_receipt *receipt);
/*
 * True if it is the card's own. The key is that card's, from t104_keys_audit_key. For speed, hmac
 * may come from crypto_hmac_new; otherwise it is NULL.
 */
bool t104_receipt_is_genuine(
    const struct t104_receipt *receipt, const struct secret *audit_key, EVP_MAC_CTX *hmac);
/* True if it is the one that the transfer would have made. */
bool t104_receipt_records(const struct t104_receipt *receipt, const struct t104_transfer *transfer);
/* The name by which receipts know the sale with this id. False without memory. */
bool t104_sale_of(const char *id, uint8_t sale[T104_SALE_LEN]);
/* A life and its counter as the one number that a receipt and a journal hold, and back again. */
uint32_t t104_counter_field(uint16_t life, uint32_t counter);
void t104_split_counter(uint32_t field, uint16_t *life, uint32_t *counter);
/* Makes up the id for a sale that had none, such that t104_sale_of gives this sale back. */
void t104_name_sale(const uint8_t sale[T104_SALE_LEN], char id[T104_ID_SIZE]);
/* The byte that stands for it in a receipt or a COMMIT. */
uint8_t receipt_kind_byte(enum t104_transfer_kind kind);

#endif
