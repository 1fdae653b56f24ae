/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/till.h"

#include "money/till/unfinished.h"

static void
warn(const struct call *call, const char *text)
{
	token_log(call->token, text);
	if (call->result != NULL)
		last_result_warn(call->result, text);
}

static void
take_notice(const struct notice *notice, void *call)
{
	const struct journal_entry *const entry = notice->entry;
	char text[FAILURE_MESSAGE_MAX];
	struct writer out = writer_over(text, sizeof(text));

	writer_printf(&out, "%s", notice->text);
	if (notice->needs_action && entry_refund_is_due(entry))
		writer_printf(&out, " %s is due to the customer.",
		    amount_of(entry->transfer.wallet, entry->transfer.amount).text);
	warn(call, text);
}

/* Each call has a till of its own, so no two threads or processes share a connection to SQLite. */
static bool
open_till(struct till *till, struct call *call, enum till_need need)
{
	*till = (struct till){ .caller = { .notify = take_notice, .context = call },
		.files = &call->token->files,
		.wallet = &call->token->wallet };
	return till_open(till, need, &call->error);
}

static error_code
close_till(struct till *till, const struct call *call, bool succeeded)
{
	till_close(till);
	if (succeeded)
		return T104_OK;
	token_log(call->token, call->error.message);
	return call->error.code;
}

error_code
module_sell(struct call *call, struct t104_transfer *transfer)
{
	struct journal_entry sale = { .transfer = *transfer };
	struct till till;
	bool ok = open_till(&till, call, TILL_WRITES);

	if (ok)
		ok = till_sell(&till, &sale, &call->error);
	*transfer = sale.transfer;
	return close_till(&till, call, ok);
}

error_code
module_clear_log(struct call *call)
{
	struct till till;
	bool ok = open_till(&till, call, TILL_LOOKS);

	if (ok)
		ok = till_take_card(&till, till.wallet, &call->error);
	if (ok)
		ok = check_result(wallet_clear_log(till.wallet), &call->error);
	return close_till(&till, call, ok);
}

error_code
module_list_refunds(struct token *token, struct writer *out)
{
	struct call call = { token };
	struct journal_entry sale = { 0 };
	struct till till;
	bool ok = open_till(&till, &call, TILL_SETTLES);

	if (ok)
		ok = till_take_card(&till, till.wallet, &call.error);
	for (uint64_t rest = 1; ok && rest > 0;) {
		ok = unfinished_next(
		    &till, t104_identity(token->card)->serial, &sale, &rest, &call.error);
		if (rest > 0 && entry_refund_is_due(&sale))
			writer_printf(out, "\nrefund-due=%s %s",
			    amount_of(sale.transfer.wallet, rest).text, sale.transfer.id);
	}
	/* Before its first sale, a till has no journal. */
	return close_till(&till, &call, ok || call.error.code == T104_ERR_NO_JOURNAL);
}
