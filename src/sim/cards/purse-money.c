#include "sim/cards/purse-money.h"

#include "sim/cards/purse-tag.h"

#include <string.h>

enum { LOAD = 1, PAYMENT = 2, REFUND = 3 };
enum { ISSUER = 0, SALE_LEN = 8, REVOKED_LEN = 16 };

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

/* What the till's last receipt says of this sale. The kind is 0 if it is for another, or absent. */
static struct order
find_earlier(const struct card_purse *purse, const struct order *order)
{
	struct cursor receipt =
	    cursor_over(purse->tills[order->till].last.bytes, CARD_PURSE_RECEIPT_LEN);
	struct order earlier = { .kind = cursor_u8(&receipt) };

	earlier.till = cursor_u8(&receipt);
	if (!cursor_equals(cursor_take(&receipt, SALE_LEN), order->sale, SALE_LEN))
		return (struct order){ 0 };
	(void)cursor_take(&receipt, 4); /* the counter */
	earlier.amount = (uint32_t)cursor_big_endian(&receipt, 4);
	return earlier;
}

static bool
is_allowed(const struct card_purse *purse, const struct order *order, const struct order *earlier)
{
	if (purse->tills[order->till].revoked || purse->counter >= CARD_PURSE_COUNTER_MAX)
		return false;
	if (order->kind == LOAD)
		return order->till == ISSUER && purse->balance + order->amount <= purse->ceiling;
	if (order->kind == PAYMENT)
		return order->amount <= purse->limit && order->amount <= purse->balance;
	return earlier->kind == PAYMENT && earlier->amount == order->amount &&
	    purse->balance + order->amount <= CARD_PURSE_AMOUNT_MAX;
}

static bool
make_receipt(const struct card_purse *purse, const struct order *order, uint32_t balance,
    struct card_receipt *receipt)
{
	struct writer out = writer_over(receipt->bytes, sizeof(receipt->bytes));

	writer_u8(&out, order->kind);
	writer_u8(&out, order->till);
	writer_bytes(&out, order->sale, SALE_LEN);
	writer_big_endian(&out, purse->counter + 1, 4);
	writer_big_endian(&out, order->amount, 4);
	writer_big_endian(&out, balance, 4);
	writer_big_endian(&out, order->time, 4);
	return card_tag_append(
	    BLOB_CURSOR(purse->audit_key), CARD_LABEL_RECEIPT, cursor_over(NULL, 0), &out);
}

static void
learn_revocations(struct card_purse *purse, const uint8_t revoked[REVOKED_LEN])
{
	for (size_t till = ISSUER + 1; till <= CARD_PURSE_TILL_MAX; till++)
		if ((revoked[till / 8] & 0x80U >> till % 8) != 0)
			purse->tills[till].revoked = true;
}

static uint16_t
transact(struct card_purse *purse, const struct order *order)
{
	const uint32_t balance = order->kind == PAYMENT ? purse->balance - order->amount :
							  purse->balance + order->amount;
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
	if (order->kind == LOAD) {
		purse->load = order->amount;
		learn_revocations(purse, order->revoked);
	}
	return ISO_OK;
}

uint16_t
card_purse_move(struct card_purse *purse, uint8_t till, struct cursor body)
{
	const struct order order = parse_commit(till, body);
	const struct order earlier = find_earlier(purse, &order);

	if (order.kind < LOAD || order.kind > REFUND || order.amount < 1 ||
	    order.amount > CARD_PURSE_AMOUNT_MAX)
		return ISO_WRONG_DATA;
	if (earlier.kind != 0 && !(order.kind == REFUND && earlier.kind == PAYMENT))
		return ISO_OK;
	return is_allowed(purse, &order, &earlier) ? transact(purse, &order) : ISO_NOT_ALLOWED;
}
