/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/purse-money.h"

#include "sim/cards/purse-tag.h"

#include <string.h>

enum { LOAD = 1, PAYMENT = 2, REFUND = 3, CASH_OUT = 4, LOAD_REFUND = 5 };
enum { ISSUER = 0, SALE_LEN = CARD_PURSE_SALE_LEN, REVOKED_LEN = 16, RECEIPTS_IN_LIFE = 0xFFFF };

struct order {
	uint8_t kind, till;
	uint8_t sale[SALE_LEN];
	uint32_t amount, time;
	uint8_t revoked[REVOKED_LEN];
};

static struct order
parse_commit(uint8_t till, struct cursor body)
{
	struct order order = { .till = till };

	order.kind = cursor_u8(&body);
	cursor_copy(&body, order.sale, SALE_LEN);
	order.amount = (uint32_t)cursor_big_endian(&body, 4);
	order.time = (uint32_t)cursor_big_endian(&body, 4);
	cursor_copy(&body, order.revoked, REVOKED_LEN);
	return order;
}

/* What the receipt says of this sale. The kind is 0 if it is for another, or absent. */
static struct order
read_receipt(const struct card_receipt *stored, struct cursor sale)
{
	struct cursor receipt = cursor_over(stored->bytes, CARD_PURSE_RECEIPT_LEN);
	struct order earlier = { .kind = cursor_u8(&receipt) };

	earlier.till = cursor_u8(&receipt);
	if (!cursor_equals(cursor_take(&receipt, SALE_LEN), sale.next, sale.left))
		return (struct order){ 0 };
	(void)cursor_take(&receipt, 4); /* the counter */
	earlier.amount = (uint32_t)cursor_big_endian(&receipt, 4);
	return earlier;
}

static bool
is_for_desks(uint8_t kind)
{
	return kind == LOAD || kind == CASH_OUT || kind == LOAD_REFUND;
}

struct card_receipt
card_purse_desk_receipt(const struct card_purse *purse, struct cursor sale)
{
	for (size_t i = 0; i < COUNT_OF(purse->ring); i++)
		if (is_for_desks(read_receipt(&purse->ring[i], sale).kind))
			return purse->ring[i];
	for (size_t till = 0; till < COUNT_OF(purse->tills); till++)
		if (is_for_desks(read_receipt(&purse->tills[till].last, sale).kind))
			return purse->tills[till].last;
	return (struct card_receipt){ { 0 } };
}

static bool
is_known(const struct card_purse *purse, const struct order *order)
{
	return order->kind >= LOAD && order->kind <= (purse->version > 1 ? LOAD_REFUND : REFUND) &&
	    order->amount >= 1 && order->amount <= CARD_PURSE_AMOUNT_MAX;
}

static bool
repeats(const struct order *order, const struct order *last)
{
	return last->kind != 0 && !(order->kind == REFUND && last->kind == PAYMENT) &&
	    !(order->kind == LOAD_REFUND && last->kind == LOAD);
}

static bool
may_ask(const struct card_purse *purse, const struct order *order)
{
	return !purse->tills[order->till].revoked &&
	    (!is_for_desks(order->kind) || order->till == ISSUER ||
		order->till > CARD_PURSE_DESK_BASE);
}

static bool
is_allowed(const struct card_purse *purse, const struct order *order, const struct order *last)
{
	const uint32_t receipts = order->kind == CASH_OUT ? RECEIPTS_IN_LIFE : RECEIPTS_IN_LIFE - 1;

	if (purse->counter >= (purse->version > 1 ? receipts : CARD_PURSE_COUNTER_MAX))
		return false;
	if (order->kind == LOAD)
		return purse->balance + order->amount <= purse->ceiling;
	if (order->kind == PAYMENT && order->amount > purse->limit)
		return false;
	if (order->kind != REFUND)
		return order->amount <= purse->balance;
	if (purse->balance + order->amount > CARD_PURSE_AMOUNT_MAX)
		return false;
	return purse->version > 1 ? order->amount <= purse->tills[order->till].takings :
				    last->kind == PAYMENT && last->amount == order->amount;
}

static bool
make_receipt(const struct card_purse *purse, const struct order *order, uint32_t balance,
    struct card_receipt *receipt)
{
	struct writer out = writer_over(receipt->bytes, sizeof(receipt->bytes));

	writer_u8(&out, order->kind);
	writer_u8(&out, order->till);
	writer_bytes(&out, order->sale, SALE_LEN);
	writer_big_endian(&out, purse->life << 16 | (purse->counter + 1), 4);
	writer_big_endian(&out, order->amount, 4);
	writer_big_endian(&out, balance, 4);
	writer_big_endian(&out, order->time, 4);
	return card_tag_append(
	    BLOB_CURSOR(purse->audit_key), CARD_LABEL_RECEIPT, cursor_over(NULL, 0), &out);
}

static void
learn_revocations(struct card_purse *purse, const uint8_t revoked[REVOKED_LEN])
{
	for (size_t bit = ISSUER + 1; bit <= CARD_PURSE_TILL_MAX; bit++) {
		const size_t desk = CARD_PURSE_DESK_BASE - bit;

		if ((revoked[bit / 8] & 0x80U >> bit % 8) != 0)
			purse->tills[desk <= purse->desks ? CARD_PURSE_DESK_BASE + desk : bit]
			    .revoked = true;
	}
}

static uint16_t
transact(struct card_purse *purse, const struct order *order)
{
	const uint32_t balance = order->kind == LOAD || order->kind == REFUND ?
	    purse->balance + order->amount :
	    purse->balance - order->amount;
	uint32_t *const takings = &purse->tills[order->till].takings;
	struct card_receipt receipt;

	if (!make_receipt(purse, order, balance, &receipt))
		return ISO_UNKNOWN;
	purse->balance = balance;
	purse->counter++;
	purse->mirrored = false;
	purse->tills[order->till].last = receipt;
	memmove(purse->ring + 1, purse->ring, sizeof(purse->ring) - sizeof(receipt));
	purse->ring[0] = receipt;
	if (order->kind == PAYMENT)
		purse->payment = order->amount;
	if (order->kind == PAYMENT && purse->version > 1)
		*takings = *takings + order->amount < CARD_PURSE_AMOUNT_MAX ?
		    *takings + order->amount :
		    CARD_PURSE_AMOUNT_MAX;
	if (order->kind == REFUND && purse->version > 1)
		*takings -= order->amount;
	if (order->kind == LOAD) {
		purse->load = order->amount;
		learn_revocations(purse, order->revoked);
	}
	return ISO_OK;
}

uint16_t
card_purse_move(
    struct card_purse *purse, uint8_t till, struct cursor body, struct card_receipt *answer)
{
	const struct order order = parse_commit(till, body);
	const struct cursor sale = cursor_over(order.sale, SALE_LEN);
	const struct order last = read_receipt(&purse->tills[till].last, sale);
	uint16_t sw;

	if (!is_known(purse, &order))
		return ISO_WRONG_DATA;
	*answer = purse->tills[till].last;
	if (repeats(&order, &last))
		return ISO_OK;
	if (!may_ask(purse, &order))
		return ISO_NOT_ALLOWED;
	if (purse->version > 1 && (order.kind == LOAD || order.kind == CASH_OUT)) {
		*answer = card_purse_desk_receipt(purse, sale);
		if (card_receipt_exists(answer))
			return ISO_OK;
	}
	sw = is_allowed(purse, &order, &last) ? transact(purse, &order) : ISO_NOT_ALLOWED;
	*answer = purse->tills[till].last;
	return sw;
}
