/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/request.h"

#include "common/text.h"
#include "wallet/wallet.h"

error_code
request_parse(const struct till_files *files, struct cursor text, bool with_amount,
    struct t104_transfer *transfer)
{
	const struct t104_keys *const keys = files_keys(files);
	/* The vendor's wallet cannot remember an id, so it takes one only beside a journal. */
	const bool takes_id = keys != NULL || files_has(files, FILE_JOURNAL);
	const bool refund = transfer->kind == T104_REFUND;
	error_code error = T104_OK;

	if ((refund && !takes_id) || (transfer->kind == T104_CASH_OUT && keys == NULL))
		return T104_ERR_NEEDS_KEYS;
	text = text_trim(text);
	if (!takes_id)
		return t104_parse_amount(T104_VENDOR_WALLET, text, &transfer->amount);
	if (with_amount)
		error = t104_parse_amount(
		    wallet_for(keys), text_split(&text, " \t"), &transfer->amount);
	if (error != T104_OK || (!refund && text.left == 0))
		return error;
	return t104_parse_id(text, transfer->id);
}
