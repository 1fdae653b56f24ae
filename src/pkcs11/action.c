#include "pkcs11/action.h"

#include "common/text.h"
#include "pkcs11/result.h"
#include "pkcs11/till.h"
#include "pkcs11/value.h"

struct action {
	CK_MECHANISM_TYPE mechanism;
	error_code (*perform)(sc_card_t *card, struct cursor input, struct writer *out);
	error_code (*perform_plain)(sc_card_t *card); /* the output is "ok" */
	/* Test programs sign empty or random data. An action with no other input asks for "yes". */
	bool needs_yes;
};

static error_code
open_channel(sc_card_t *card, struct cursor input, struct writer *out)
{
	(void)input;
	writer_printf(out, "%s", t104_identity(card)->serial);
	return t104_open_channel(card);
}

static error_code
set_timeout(sc_card_t *card, struct cursor input, struct writer *out)
{
	uint16_t timeout = 0;
	const error_code error = t104_parse_timeout(input, &timeout);

	value_print_timeout(out, timeout);
	if (error != T104_OK)
		return error;
	return t104_set_timeout(card, timeout);
}

static error_code
set_access(sc_card_t *card, struct cursor input, bool granted, struct writer *out)
{
	struct t104_aid aid;
	const error_code error = t104_parse_aid(input, &aid);

	writer_printf(out, granted ? "granted" : "revoked");
	if (error != T104_OK)
		return error;
	return t104_set_wallet_access(card, &aid, granted);
}

static error_code
grant_access(sc_card_t *card, struct cursor input, struct writer *out)
{
	return set_access(card, input, true, out);
}

static error_code
revoke_access(sc_card_t *card, struct cursor input, struct writer *out)
{
	return set_access(card, input, false, out);
}

static error_code
cleanup(sc_card_t *card, struct cursor input, struct writer *out)
{
	uint8_t freed = 0;
	const error_code error = t104_cleanup(card, &freed);

	(void)input;
	writer_printf(out, "%d", freed);
	return error;
}

static error_code
pair(sc_card_t *card, struct cursor input, struct writer *out)
{
	writer_printf(out, "paired");
	return t104_pair(card, input);
}

static error_code
move_money(sc_card_t *card, enum t104_transfer_kind kind, struct cursor input, struct writer *out)
{
	struct t104_transfer transfer = { .kind = kind };
	const error_code error = t104_wallet_parse_transfer(card, input, &transfer);

	return error != T104_OK ? error : module_sell(card, &transfer, out);
}

static error_code
load(sc_card_t *card, struct cursor input, struct writer *out)
{
	return move_money(card, T104_LOAD, input, out);
}

static error_code
pay(sc_card_t *card, struct cursor input, struct writer *out)
{
	return move_money(card, T104_PAY, input, out);
}

static error_code
refund(sc_card_t *card, struct cursor input, struct writer *out)
{
	return move_money(card, T104_REFUND, input, out);
}

static error_code
refund_part(sc_card_t *card, struct cursor input, struct writer *out)
{
	struct t104_transfer transfer = { .kind = T104_REFUND };
	const error_code error = t104_wallet_parse_part_refund(card, input, &transfer);

	return error != T104_OK ? error : module_sell(card, &transfer, out);
}

static error_code
cash_out(sc_card_t *card, struct cursor input, struct writer *out)
{
	return move_money(card, T104_CASH_OUT, input, out);
}

static error_code
display(sc_card_t *card, struct cursor input, struct writer *out)
{
	writer_printf(out, "ok");
	return t104_wallet_display(card, input);
}

static error_code
reset(sc_card_t *card)
{
	return module_sell(card, &(struct t104_transfer){ .kind = T104_RESET }, NULL);
}

/* OPEN_CHANNEL comes first, since test programs take the first and it changes nothing. */
static const struct action actions[] = {
	{ CKM_T104_OPEN_CHANNEL, .perform = open_channel },
	{ CKM_T104_SET_TIMEOUT, .perform = set_timeout },
	{ CKM_T104_GRANT, .perform = grant_access },
	{ CKM_T104_REVOKE, .perform = revoke_access },
	{ CKM_T104_CLEANUP, .perform = cleanup, .needs_yes = true },
	{ CKM_T104_PAIR, .perform = pair },
	{ CKM_T104_WALLET_LOAD, .perform = load },
	{ CKM_T104_WALLET_PAY, .perform = pay },
	{ CKM_T104_WALLET_RESET, .perform_plain = reset, .needs_yes = true },
	{ CKM_T104_WALLET_CLEAR_LOG, .perform_plain = module_clear_log, .needs_yes = true },
	{ CKM_T104_WALLET_REGISTER, .perform_plain = t104_wallet_register, .needs_yes = true },
	{ CKM_T104_WALLET_REFUND, .perform = refund },
	{ CKM_T104_DISPLAY, .perform = display },
	{ CKM_T104_WALLET_CASH_OUT, .perform = cash_out },
	{ CKM_T104_WALLET_REFUND_PART, .perform = refund_part },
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
	/* Registering and cleaning up change which containers there are. */
	if (action->needs_yes)
		token_forget_containers(token);
	if (action->perform != NULL) {
		error = action->perform(token->card, input, out);
	} else {
		writer_printf(out, "ok");
		error = action->perform_plain(token->card);
	}
	return rv_from(error);
}
