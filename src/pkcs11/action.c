/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/action.h"

#include "common/text.h"
#include "money/till/request.h"
#include "pkcs11/result.h"
#include "pkcs11/till.h"
#include "pkcs11/value.h"

struct action {
	CK_MECHANISM_TYPE mechanism;
	error_code (*perform)(struct token *token, struct cursor input, struct writer *out);
	error_code (*perform_plain)(struct token *token); /* the output is "ok" */
	/* Test programs sign empty or random data. An action with no other input asks for "yes". */
	bool needs_yes;
	bool uses_wallet;
};

static error_code
open_channel(struct token *token, struct cursor input, struct writer *out)
{
	(void)input;
	writer_printf(out, "%s", t104_identity(token->card)->serial);
	return t104_open_channel(token->card);
}

static error_code
set_timeout(struct token *token, struct cursor input, struct writer *out)
{
	uint16_t timeout = 0;
	const error_code error = t104_parse_timeout(input, &timeout);

	t104_print_timeout(out, timeout);
	if (error != T104_OK)
		return error;
	return t104_set_timeout(token->card, timeout);
}

static error_code
set_access(struct token *token, struct cursor input, bool granted, struct writer *out)
{
	struct t104_aid aid;
	const error_code error = t104_parse_aid(input, &aid);

	writer_printf(out, granted ? "granted" : "revoked");
	if (error != T104_OK)
		return error;
	return t104_set_wallet_access(token->card, &aid, granted);
}

static error_code
grant_access(struct token *token, struct cursor input, struct writer *out)
{
	return set_access(token, input, true, out);
}

static error_code
revoke_access(struct token *token, struct cursor input, struct writer *out)
{
	return set_access(token, input, false, out);
}

static error_code
cleanup(struct token *token, struct cursor input, struct writer *out)
{
	uint8_t freed = 0;
	const error_code error = t104_cleanup(token->card, &freed);

	(void)input;
	writer_printf(out, "%d", freed);
	return error;
}

static error_code
pair(struct token *token, struct cursor input, struct writer *out)
{
	writer_printf(out, "paired");
	return t104_pair(token->card, input);
}

static error_code
sell(struct token *token, struct t104_transfer *transfer, struct writer *out)
{
	const error_code error = module_sell(token, transfer);

	if (error == T104_OK)
		t104_print_amount(out, transfer->wallet, transfer->after.balance);
	return error;
}

static error_code
move_money(
    struct token *token, enum t104_transfer_kind kind, struct cursor input, struct writer *out)
{
	struct t104_transfer transfer = { .kind = kind };
	const error_code error =
	    request_parse(&token->files, input, kind != T104_REFUND, &transfer);

	return error != T104_OK ? error : sell(token, &transfer, out);
}

static error_code
load(struct token *token, struct cursor input, struct writer *out)
{
	return move_money(token, T104_LOAD, input, out);
}

static error_code
pay(struct token *token, struct cursor input, struct writer *out)
{
	return move_money(token, T104_PAY, input, out);
}

static error_code
refund(struct token *token, struct cursor input, struct writer *out)
{
	return move_money(token, T104_REFUND, input, out);
}

static error_code
refund_part(struct token *token, struct cursor input, struct writer *out)
{
	struct t104_transfer transfer = { .kind = T104_REFUND };
	const error_code error = request_parse(&token->files, input, true, &transfer);

	return error != T104_OK ? error : sell(token, &transfer, out);
}

static error_code
cash_out(struct token *token, struct cursor input, struct writer *out)
{
	return move_money(token, T104_CASH_OUT, input, out);
}

static error_code
display(struct token *token, struct cursor input, struct writer *out)
{
	writer_printf(out, "ok");
	return wallet_display(&token->wallet, input);
}

static error_code
reset(struct token *token)
{
	return module_sell(token, &(struct t104_transfer){ .kind = T104_RESET });
}

static error_code
register_applet(struct token *token)
{
	return wallet_register(&token->wallet);
}

/* OPEN_CHANNEL comes first, since test programs take the first and it changes nothing. */
static const struct action actions[] = {
	{ CKM_T104_OPEN_CHANNEL, .perform = open_channel },
	{ CKM_T104_SET_TIMEOUT, .perform = set_timeout },
	{ CKM_T104_GRANT, .perform = grant_access },
	{ CKM_T104_REVOKE, .perform = revoke_access },
	{ CKM_T104_CLEANUP, .perform = cleanup, .needs_yes = true },
	{ CKM_T104_PAIR, .perform = pair },
	{ CKM_T104_WALLET_LOAD, .perform = load, .uses_wallet = true },
	{ CKM_T104_WALLET_PAY, .perform = pay, .uses_wallet = true },
	{ CKM_T104_WALLET_RESET, .perform_plain = reset, .needs_yes = true, .uses_wallet = true },
	{ CKM_T104_WALLET_CLEAR_LOG, .perform_plain = module_clear_log, .needs_yes = true,
	    .uses_wallet = true },
	{ CKM_T104_WALLET_REGISTER, .perform_plain = register_applet, .needs_yes = true,
	    .uses_wallet = true },
	{ CKM_T104_WALLET_REFUND, .perform = refund, .uses_wallet = true },
	{ CKM_T104_DISPLAY, .perform = display, .uses_wallet = true },
	{ CKM_T104_WALLET_CASH_OUT, .perform = cash_out, .uses_wallet = true },
	{ CKM_T104_WALLET_REFUND_PART, .perform = refund_part, .uses_wallet = true },
};

const struct action *
action_find(CK_MECHANISM_TYPE mechanism)
{
	for (size_t i = 0; i < COUNT_OF(actions); i++)
		if (actions[i].mechanism == mechanism)
			return &actions[i];
	return NULL;
}

void
action_list(struct writer *mechanisms)
{
	for (size_t i = 0; i < COUNT_OF(actions); i++)
		writer_bytes(mechanisms, &actions[i].mechanism, sizeof(CK_MECHANISM_TYPE));
}

CK_RV
action_perform(
    const struct action *action, struct token *token, struct cursor input, struct writer *out)
{
	error_code error;

	if (action->needs_yes && !text_is(text_trim(input), "yes"))
		return CKR_DATA_INVALID;
	if (action->uses_wallet && (error = token_open_wallet(token)) != T104_OK)
		return rv_from(error);
	/* Registering and cleaning up change which containers there are. */
	if (action->needs_yes)
		token_forget_containers(token);
	if (action->perform != NULL) {
		error = action->perform(token, input, out);
	} else {
		writer_printf(out, "ok");
		error = action->perform_plain(token);
	}
	return rv_from(error);
}
