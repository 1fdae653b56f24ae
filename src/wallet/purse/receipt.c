/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/purse/receipt.h"

#include "common/crypto.h"
#include "common/text.h"
#include "wallet/purse/tag.h"

#include <string.h>

#define UNNAMED "unnamed-"

static const enum t104_transfer_kind kinds[] = { T104_LOAD, T104_PAY, T104_REFUND, T104_CASH_OUT,
	T104_LOAD_REFUND };

uint8_t
receipt_kind_byte(enum t104_transfer_kind kind)
{
	for (size_t i = 0; i < COUNT_OF(kinds); i++)
		if (kinds[i] == kind)
			return (uint8_t)(i + 1);
	return 0;
}

uint32_t
t104_counter_field(uint16_t life, uint32_t counter)
{
	return (uint32_t)life << 16 | counter;
}

void
t104_split_counter(uint32_t field, uint16_t *life, uint32_t *counter)
{
	*life = field >> 16 >= T104_LIFE_MIN ? (uint16_t)(field >> 16) : 0;
	*counter = field - t104_counter_field(*life, 0);
}

bool
t104_take_receipt(struct cursor *bytes, struct t104_receipt *receipt)
{
	static const uint8_t none[T104_RECEIPT_LEN] = { 0 };
	struct cursor fields = cursor_over(receipt->bytes, T104_RECEIPT_LEN);
	uint8_t kind;

	*receipt = (struct t104_receipt){ 0 };
	cursor_copy(bytes, receipt->bytes, T104_RECEIPT_LEN);
	if (cursor_equals(fields, none, sizeof(none)))
		return !bytes->failed;
	kind = cursor_u8(&fields);
	if (kind == 0 || kind > COUNT_OF(kinds))
		return false;
	receipt->kind = kinds[kind - 1];
	receipt->till = cursor_u8(&fields);
	cursor_copy(&fields, receipt->sale, T104_SALE_LEN);
	t104_split_counter(cursor_u32(&fields), &receipt->life, &receipt->counter);
	receipt->amount = cursor_u32(&fields);
	receipt->balance = cursor_u32(&fields);
	receipt->seconds = cursor_u32(&fields);
	return receipt->counter != 0 && receipt->till != T104_DESK_BASE &&
	    t104_check_amount(T104_PURSE, receipt->amount) == T104_OK &&
	    receipt->balance <= T104_PURSE_AMOUNT_MAX;
}

bool
t104_receipt_is_genuine(
    const struct t104_receipt *receipt, const struct secret *audit_key, EVP_MAC_CTX *hmac)
{
	struct cursor bytes = cursor_over(receipt->bytes, T104_RECEIPT_LEN);

	return tag_take(&bytes, (struct tagging){ audit_key, LABEL_RECEIPT, .hmac = hmac });
}

bool
t104_receipt_records(const struct t104_receipt *receipt, const struct t104_transfer *transfer)
{
	return receipt->life == transfer->before.life &&
	    receipt->counter == transfer->before.counter + 1 && receipt->till == transfer->till &&
	    receipt->kind == transfer->kind && receipt->amount == transfer->amount &&
	    memcmp(receipt->sale, transfer->sale, T104_SALE_LEN) == 0;
}

void
t104_name_sale(const uint8_t sale[T104_SALE_LEN], char id[T104_ID_SIZE])
{
	struct writer out = writer_over(id, T104_ID_SIZE);

	writer_printf(&out, UNNAMED);
	writer_hex(&out, sale, T104_SALE_LEN);
}

bool
t104_sale_of(const char *id, uint8_t sale[T104_SALE_LEN])
{
	uint8_t digest[SHA256_LEN];

	if (strncmp(id, UNNAMED, strlen(UNNAMED)) == 0 &&
	    text_to_exact_bytes(text_of(id + strlen(UNNAMED)), sale, T104_SALE_LEN))
		return true;
	if (!crypto_sha256((const uint8_t *)id, strlen(id), digest))
		return false;
	memcpy(sale, digest, T104_SALE_LEN);
	return true;
}
