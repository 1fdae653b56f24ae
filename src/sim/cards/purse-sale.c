/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/purse-sale.h"

#include "common/text.h"
#include "sim/cards/purse-money.h"
#include "sim/cards/purse-screen.h"
#include "sim/cards/purse-tag.h"

#include <string.h>

enum { TILL_DIGITS_MAX = 5, RECEIPTS_PER_ANSWER = 4 };

static struct cursor
key_of(const struct card_purse *purse, uint8_t till)
{
	return cursor_over(purse->tills[till].key, CARD_PURSE_KEY_LEN);
}

static struct cursor
binding_of(const struct card_sale *sale)
{
	return cursor_over(sale->binding, sizeof(sale->binding));
}

static void
write_receipt(struct writer *out, const struct card_receipt *receipt)
{
	writer_bytes(out, receipt->bytes, sizeof(receipt->bytes));
}

static uint16_t
tag_answer(
    const struct card_purse_call *call, uint8_t till, enum card_label label, struct cursor context)
{
	return card_tag_append(key_of(call->purse, till), label, context, call->reply) ?
	    ISO_OK :
	    ISO_UNKNOWN;
}

static void
write_account(struct writer *out, const struct card_purse *purse, uint8_t till, struct cursor sale)
{
	const struct card_receipt desk_receipt = card_purse_desk_receipt(purse, sale);

	writer_u8(out, purse->tills[till].revoked);
	writer_big_endian(out, purse->ceiling, 4);
	writer_big_endian(out, purse->limit, 4);
	writer_big_endian(out, purse->balance, 4);
	writer_big_endian(out, purse->payment, 4);
	writer_big_endian(out, purse->load, 4);
	write_receipt(out, &purse->ring[0]);
	write_receipt(out, &purse->tills[till].last);
	if (purse->version == 1)
		return;
	writer_big_endian(out, purse->tills[till].takings, 4);
	writer_big_endian(out, purse->life, 2);
	if (sale.left > 0)
		write_receipt(out, &desk_receipt);
}

uint16_t
card_purse_begin(const struct card_purse_call *call)
{
	struct card_purse *const purse = call->purse;
	struct cursor sale = call->data;
	const struct cursor greeting = cursor_take(&sale, 1 + CARD_PURSE_NONCE_LEN);
	const uint8_t till = greeting.next[0];
	uint8_t buffer[sizeof(purse->sale.binding) + CARD_PURSE_SALE_LEN];
	struct writer context = writer_over(buffer, sizeof(buffer));
	uint8_t nonce[CARD_PURSE_NONCE_LEN];
	uint8_t account[REPLY_MAX];
	struct writer body = writer_over(account, sizeof(account));

	if (!card_purse_has_till(purse, till))
		return ISO_NO_REFERENCE;
	if (!crypto_random(nonce, sizeof(nonce)))
		return ISO_UNKNOWN;
	writer_bytes(&context, greeting.next, greeting.left);
	writer_bytes(&context, nonce, sizeof(nonce));
	memcpy(purse->sale.binding, buffer, sizeof(purse->sale.binding));
	purse->sale.till = till;
	purse->sale.open = true;
	writer_bytes(&context, sale.next, sale.left);
	write_account(&body, purse, till, sale);
	if (!card_tag_append(
		key_of(purse, till), CARD_LABEL_BEGUN, cursor_over(buffer, context.len), &body))
		return ISO_UNKNOWN;
	writer_bytes(call->reply, nonce, sizeof(nonce));
	writer_bytes(call->reply, body.data, body.len);
	return ISO_OK;
}

uint16_t
card_purse_commit(const struct card_purse_call *call)
{
	struct card_purse *const purse = call->purse;
	const uint8_t till = purse->sale.till;
	const uint32_t counter = purse->counter;
	struct cursor body = call->data;
	struct card_receipt receipt;
	uint16_t sw;

	if (!card_tag_strip(
		key_of(purse, till), CARD_LABEL_COMMIT, binding_of(&purse->sale), &body))
		return ISO_SECURITY;
	if ((sw = card_purse_move(purse, till, body, &receipt)) != ISO_OK)
		return sw;
	if (purse->counter != counter)
		card_purse_mirror(purse, call->platform);
	write_receipt(call->reply, &receipt);
	return tag_answer(call, till, CARD_LABEL_COMMITTED, binding_of(&purse->sale));
}

uint16_t
card_purse_display(const struct card_purse_call *call)
{
	const struct card_purse *const purse = call->purse;
	const uint8_t till = purse->sale.till;
	uint8_t buffer[sizeof(purse->sale.binding) + 1];
	struct writer context = writer_over(buffer, sizeof(buffer));
	struct cursor digits = call->data;

	writer_bytes(&context, purse->sale.binding, sizeof(purse->sale.binding));
	writer_u8(&context, (uint8_t)(digits.left - CARD_PURSE_TAG_LEN));
	if (!card_tag_strip(
		key_of(purse, till), CARD_LABEL_DISPLAY, cursor_over(buffer, context.len), &digits))
		return ISO_SECURITY;
	if (!text_is_digits(digits))
		return ISO_WRONG_DATA;
	if (purse->tills[till].revoked || (till != 0 && digits.left > TILL_DIGITS_MAX))
		return ISO_NOT_ALLOWED;
	writer_u8(call->reply, card_purse_show(purse, call->platform, digits));
	return tag_answer(call, till, CARD_LABEL_DISPLAYED, binding_of(&purse->sale));
}

uint16_t
card_purse_log(const struct card_purse_call *call)
{
	const struct card_purse *const purse = call->purse;
	const size_t end = (size_t)call->p1 + RECEIPTS_PER_ANSWER;
	uint8_t buffer[1 + CARD_PURSE_NONCE_LEN + 1];
	struct writer context = writer_over(buffer, sizeof(buffer));
	struct cursor data = call->data;
	const uint8_t till = cursor_u8(&data);

	if (!card_purse_has_till(purse, till))
		return ISO_NO_REFERENCE;
	for (size_t i = call->p1; i < end && i < CARD_PURSE_RING; i++)
		if (card_receipt_exists(&purse->ring[i]))
			write_receipt(call->reply, &purse->ring[i]);
	writer_bytes(&context, call->data.next, call->data.left);
	writer_u8(&context, call->p1);
	return tag_answer(call, till, CARD_LABEL_LOG, cursor_over(buffer, context.len));
}
