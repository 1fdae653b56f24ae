/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/order.h"

#include "common/text.h"

static void
name_issuer(struct order *order, const uint8_t issuer[T104_ISSUER_ID_LEN])
{
	struct writer out = writer_over(order->issuer, sizeof(order->issuer));

	writer_hex(&out, issuer, T104_ISSUER_ID_LEN);
}

static enum t104_wallet_kind
order_wallet(const struct order *order)
{
	return order->issuer[0] != '\0' ? T104_PURSE : T104_VENDOR_WALLET;
}

bool
issuer_complete_order(
    struct order *order, const struct t104_keys *keys, const char *load, struct failure *error)
{
	order->wallet = order->wallet || keys != NULL || load != NULL;
	if (keys != NULL) {
		if (!check_result(t104_check_issuer(keys), error))
			return false;
		name_issuer(order, keys->issuer);
	}
	if (load != NULL &&
	    !check_result(
		t104_parse_amount(order_wallet(order), text_of(load), &order->load), error))
		return false;
	if (keys != NULL && order->load > keys->terms.ceiling)
		return failure_set(error, T104_ERR_OPENING_LOAD,
		    "--load is over the issuer's ceiling of %s",
		    amount_of(T104_PURSE, keys->terms.ceiling).text);
	return true;
}

void
order_format(const struct order *order, char text[ORDER_TEXT_MAX])
{
	struct writer out = writer_over(text, ORDER_TEXT_MAX);

	writer_printf(&out, "wallet=%s", order->wallet ? "yes" : "no");
	if (order->issuer[0] != '\0')
		writer_printf(&out, ",issuer=%s", order->issuer);
	if (order->timeout == T104_TIMEOUT_NEVER)
		writer_printf(&out, ",timeout=never");
	else if (order->timeout != 0)
		writer_printf(&out, ",timeout=%d", order->timeout);
	if (order->lock)
		writer_printf(&out, ",lock=yes");
	if (order->load != 0) {
		writer_printf(&out, ",load=");
		t104_print_amount(&out, order_wallet(order), order->load);
	}
}

static bool
take_field(struct cursor name, struct cursor value, struct order *order)
{
	uint8_t issuer[T104_ISSUER_ID_LEN];

	if (text_is(name, "issuer") && text_to_exact_bytes(value, issuer, sizeof(issuer))) {
		name_issuer(order, issuer);
		return true;
	}
	if (text_is(name, "timeout"))
		return t104_parse_timeout(value, &order->timeout) == T104_OK;
	if (text_is(name, "load"))
		return t104_parse_amount(order_wallet(order), value, &order->load) == T104_OK;
	if (text_is(name, "lock"))
		return order->lock = text_is(value, "yes");
	if (!text_is(name, "wallet"))
		return false;
	order->wallet = text_is(value, "yes");
	return order->wallet || text_is(value, "no");
}

bool
order_parse(const char *text, struct order *order)
{
	*order = (struct order){ 0 };
	for (struct cursor rest = text_of(text); rest.left > 0;) {
		struct cursor value = text_split(&rest, ",");
		const struct cursor name = text_split(&value, "=");

		if (!take_field(name, value, order))
			return false;
	}
	return true;
}
