/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Takes the place of till.c in a minimal build, which has no SQLite and so no journal. */
#include "money/till/blocklist.h"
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
refuse(const struct token *token, const struct failure *error)
{
	token_log(token, error->message);
	return error->code;
}

error_code
module_sell(struct token *token, struct t104_transfer *transfer)
{
	const char *const serial = t104_identity(token->card)->serial;
	struct failure error;

	if (!check_no_journal(token, &error))
		return refuse(token, &error);
	if (!blocklist_check(&token->files.named[FILE_BLOCKLIST], serial, &error))
		return refuse(token, &error);
	if (!check_result(wallet_transfer(&token->wallet, transfer), &error))
		return refuse(token, &error);
	return T104_OK;
}

error_code
module_clear_log(struct token *token)
{
	struct failure error;

	if (!check_no_journal(token, &error))
		return refuse(token, &error);
	return wallet_clear_log(&token->wallet);
}
