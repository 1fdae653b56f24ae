/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Takes the place of till.c in a minimal build, which has no SQLite and so no journal. */
#include "money/till/blocklist.h"
#include "money/till/repayment.h"
#include "pkcs11/till.h"

/* Whoever names a journal relies on it, so no sale is made without. */
static bool
check_no_journal(const struct token *token, struct failure *error)
{
	const struct named_file *const journal = &token->files.named[FILE_JOURNAL];

	if (!files_has(&token->files, FILE_JOURNAL))
		return check_result(journal->error, error);
	return failure_set(error, T104_ERR_JOURNAL,
	    "%s: this module was built with --enable-minimal, and can keep no journal",
	    journal->path);
}

static error_code
refuse(const struct call *call)
{
	token_log(call->token, call->error.message);
	return call->error.code;
}

static void
warn_of_empty_list(const struct call *call)
{
	char text[FAILURE_MESSAGE_MAX];
	struct writer out = writer_over(text, sizeof(text));

	writer_printf(&out, BLOCKLIST_EMPTY, call->token->files.named[FILE_BLOCKLIST].path);
	last_result_warn(call->result, text);
}

static bool
check_repayment(struct wallet *wallet, const struct t104_transfer *transfer, struct failure *error)
{
	struct card_log log;

	if (!repayment_is_meant(wallet, transfer))
		return true;
	if (!check_result(card_log_read(wallet, &log, NULL, NULL), error))
		return false;
	return repayment_check(t104_identity(wallet->card)->serial, transfer, &log, error);
}

error_code
module_sell(struct call *call, struct t104_transfer *transfer)
{
	struct token *const token = call->token;
	const char *const serial = t104_identity(token->card)->serial;
	bool is_empty;

	if (!check_no_journal(token, &call->error))
		return refuse(call);
	if (!blocklist_check(&token->files.named[FILE_BLOCKLIST], serial, &is_empty, &call->error))
		return refuse(call);
	if (is_empty)
		warn_of_empty_list(call);
	if (!check_repayment(&token->wallet, transfer, &call->error))
		return refuse(call);
	if (!check_result(wallet_transfer(&token->wallet, transfer), &call->error))
		return refuse(call);
	return T104_OK;
}

error_code
module_clear_log(struct call *call)
{
	if (!check_no_journal(call->token, &call->error))
		return refuse(call);
	return wallet_clear_log(&call->token->wallet);
}

error_code
module_list_refunds(struct token *token, struct writer *out)
{
	struct call call = { token };

	(void)out;
	return check_no_journal(token, &call.error) ? T104_OK : refuse(&call);
}
