/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/money.h"

#include "common/text.h"

#include <inttypes.h>

enum { DECIMALS = 2 };

static error_code
parse_hundredths(struct cursor text, uint64_t *amount)
{
	const size_t len = text.left;
	const struct cursor whole = text_split(&text, ".,");
	uint64_t fraction = 0;

	if (!text_to_number(whole, UINT32_MAX, amount))
		return T104_ERR_PURSE_AMOUNT;
	*amount *= T104_UNIT;
	if (whole.left == len)
		return T104_OK;
	/* 1.000 is one to some people, and a thousand to others. */
	if (text.left > DECIMALS && text_is_digits(cursor_over(text.next, DECIMALS + 1)))
		return T104_ERR_DECIMALS;
	if (text.left > DECIMALS || !text_to_number(text, T104_UNIT, &fraction))
		return T104_ERR_PURSE_AMOUNT;
	*amount += text.left == 1 ? fraction * 10 : fraction;
	return T104_OK;
}

bool
t104_parse_balance(struct cursor text, uint64_t *balance)
{
	return parse_hundredths(text_trim(text), balance) == T104_OK;
}

error_code
t104_check_amount(enum t104_wallet_kind wallet, uint64_t amount)
{
	if (wallet == T104_PURSE)
		return amount > 0 && amount <= T104_PURSE_AMOUNT_MAX ? T104_OK :
								       T104_ERR_PURSE_AMOUNT;
	if (amount == 0 || amount > T104_VENDOR_AMOUNT_MAX || amount % T104_UNIT != 0)
		return T104_ERR_AMOUNT;
	return T104_OK;
}

error_code
t104_parse_amount(enum t104_wallet_kind wallet, struct cursor text, uint64_t *amount)
{
	uint64_t typed = 0;
	error_code error;

	text = text_trim(text);
	error = parse_hundredths(text, &typed);
	if (wallet == T104_VENDOR_WALLET && (error != T104_OK || !text_is_digits(text)))
		return T104_ERR_AMOUNT;
	if (error == T104_OK)
		error = t104_check_amount(wallet, typed);
	if (error == T104_OK)
		*amount = typed;
	return error;
}

error_code
t104_check_erasable(enum t104_wallet_kind wallet)
{
	return wallet == T104_PURSE ? T104_ERR_NOT_ERASABLE : T104_OK;
}

void
t104_print_amount(struct writer *out, enum t104_wallet_kind wallet, uint64_t amount)
{
	writer_printf(out, "%" PRIu64, amount / T104_UNIT);
	if (wallet == T104_PURSE)
		writer_printf(out, ".%02" PRIu64, amount % T104_UNIT);
}

error_code
t104_parse_id(struct cursor text, char id[T104_ID_SIZE])
{
	struct writer out = writer_over(id, T104_ID_SIZE);
	size_t characters = 0;

	text = text_trim(text);
	if (!text_count_printable(text, &characters) || characters == 0 || characters > T104_ID_MAX)
		return T104_ERR_ID;
	writer_printf(&out, "%.*s", (int)text.left, (const char *)text.next);
	return T104_OK;
}

bool
t104_kind_debits(enum t104_transfer_kind kind)
{
	return kind == T104_PAY || kind == T104_CASH_OUT || kind == T104_LOAD_REFUND;
}

bool
t104_kind_spends(enum t104_transfer_kind kind)
{
	return kind == T104_PAY || kind == T104_CASH_OUT;
}

bool
t104_kind_refunds(enum t104_transfer_kind kind)
{
	return kind == T104_REFUND || kind == T104_LOAD_REFUND;
}
