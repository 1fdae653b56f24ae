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
	error_code (*perform)(struct call *call);
	error_code (*perform_plain)(struct call *call); /* the output is "ok" */
	/* Test programs sign empty or random data. An action with no other input asks for "yes". */
	bool needs_yes;
	bool uses_wallet;
};

static error_code
open_channel(struct call *call)
{
	writer_printf(call->out, "%s", t104_identity(call->token->card)->serial);
	return t104_prove_key(call->token->card);
}

static error_code
answer_challenge(struct call *call)
{
	uint8_t answer[CHALLENGE_ANSWER_LEN];
	struct challenge challenge;
	error_code error;

	if ((error = challenge_parse(call->input, &challenge)) != T104_OK)
		return error;
	if ((error = t104_answer_challenge(call->token->card, &challenge, answer)) == T104_OK)
		writer_hex(call->out, answer, sizeof(answer));
	return error;
}

static error_code
set_timeout(struct call *call)
{
	uint16_t timeout = 0;
	const error_code error = t104_parse_timeout(call->input, &timeout);

	t104_print_timeout(call->out, timeout);
	if (error != T104_OK)
		return error;
	return t104_set_timeout(call->token->card, timeout);
}

static error_code
set_access(struct call *call, bool granted)
{
	struct t104_aid aid;
	const error_code error = t104_parse_aid(call->input, &aid);

	writer_printf(call->out, granted ? "granted" : "revoked");
	if (error != T104_OK)
		return error;
	return t104_set_wallet_access(call->token->card, &aid, granted);
}

static error_code
grant_access(struct call *call)
{
	return set_access(call, true);
}

static error_code
revoke_access(struct call *call)
{
	return set_access(call, false);
}

static error_code
cleanup(struct call *call)
{
	uint8_t freed = 0;
	const error_code error = t104_cleanup(call->token->card, &freed);

	writer_printf(call->out, "%d", freed);
	return error;
}

static error_code
pair(struct call *call)
{
	writer_printf(call->out, "paired");
	return t104_pair(call->token->card, call->input);
}

static error_code
make_sale(struct call *call, struct t104_transfer *transfer)
{
	error_code error = token_confirm(call->token);

	if (error == T104_OK)
		error = module_sell(call, transfer);
	token_doubt(call->token);
	call->result->repeated = transfer->repeated;
	if (error == T104_OK)
		call->result->receipt = transfer->receipt;
	return error;
}

static error_code
sell(struct call *call, struct t104_transfer *transfer)
{
	const error_code error = make_sale(call, transfer);

	if (error == T104_OK)
		t104_print_amount(call->out, transfer->wallet, transfer->after.balance);
	return error;
}

static error_code
move_money(struct call *call, enum t104_transfer_kind kind)
{
	struct t104_transfer transfer = { .kind = kind };
	const error_code error =
	    request_parse(&call->token->files, call->input, kind != T104_REFUND, &transfer);

	return error != T104_OK ? error : sell(call, &transfer);
}

static error_code
load(struct call *call)
{
	return move_money(call, T104_LOAD);
}

static error_code
pay(struct call *call)
{
	return move_money(call, T104_PAY);
}

static error_code
refund(struct call *call)
{
	return move_money(call, T104_REFUND);
}

static error_code
refund_part(struct call *call)
{
	struct t104_transfer transfer = { .kind = T104_REFUND };
	const error_code error = request_parse(&call->token->files, call->input, true, &transfer);

	return error != T104_OK ? error : sell(call, &transfer);
}

static error_code
cash_out(struct call *call)
{
	return move_money(call, T104_CASH_OUT);
}

static error_code
display(struct call *call)
{
	writer_printf(call->out, "ok");
	return wallet_display(&call->token->wallet, call->input);
}

static error_code
reset(struct call *call)
{
	return make_sale(call, &(struct t104_transfer){ .kind = T104_RESET });
}

static error_code
register_applet(struct call *call)
{
	return wallet_register(&call->token->wallet);
}

/* A program that wants a signature may take the first, so that one refuses all ordinary input. */
static const struct action actions[] = {
	{ CKM_T104_CHALLENGE, .perform = answer_challenge },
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

static error_code
perform(const struct action *action, struct call *call)
{
	error_code error;

	if (action->uses_wallet && (error = token_open_wallet(call->token)) != T104_OK)
		return error;
	/* Registering and cleaning up change which containers there are. */
	if (action->needs_yes)
		token_forget_containers(call->token);
	if (action->perform != NULL)
		return action->perform(call);
	writer_printf(call->out, "ok");
	return action->perform_plain(call);
}

CK_RV
action_perform(const struct action *action, struct call *call)
{
	error_code error;

	if (action->needs_yes && !text_is(text_trim(call->input), "yes"))
		return last_result_refuse(call->result, CKR_DATA_INVALID);
	last_result_clear(call->result);
	if ((error = perform(action, call)) != call->error.code || error == T104_OK)
		(void)failure_set_code(&call->error, error);
	return last_result_finish(call->result, &call->error);
}
