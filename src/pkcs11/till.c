/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/till.h"

#include "money/till/till.h"

static void
log_notice(const struct notice *notice, void *token)
{
	token_log(token, notice->text);
}

/* Each call has a till of its own, so no two threads or processes share a connection to SQLite. */
static bool
open_till(struct till *till, struct token *token, enum till_need need, struct failure *error)
{
	*till = (struct till){ .caller = { .notify = log_notice, .context = token },
		.files = &token->files,
		.wallet = &token->wallet };
	return till_open(till, need, error);
}

static error_code
close_till(struct till *till, bool succeeded, const struct failure *error)
{
	till_close(till);
	if (succeeded)
		return T104_OK;
	token_log(till->caller.context, error->message);
	return error->code;
}

error_code
module_sell(struct token *token, struct t104_transfer *transfer)
{
	struct journal_entry sale = { .transfer = *transfer };
	struct failure error;
	struct till till;
	bool ok = open_till(&till, token, TILL_WRITES, &error);

	if (ok)
		ok = till_sell(&till, &sale, &error);
	*transfer = sale.transfer;
	return close_till(&till, ok, &error);
}

error_code
module_clear_log(struct token *token)
{
	struct failure error;
	struct till till;
	bool ok = open_till(&till, token, TILL_LOOKS, &error);

	if (ok)
		ok = till_take_card(&till, &token->wallet, &error);
	if (ok)
		ok = check_result(wallet_clear_log(&token->wallet), &error);
	return close_till(&till, ok, &error);
}
