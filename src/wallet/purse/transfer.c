/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Rule 7 for the purse. A COMMIT that arrives makes the receipt after the newest one in BEGIN's
 * answer, and the next BEGIN kills one that has not arrived. So that one receipt decides.
 */
#include "common/crypto.h"
#include "wallet/purse/purse.h"

#include <string.h>

enum { COMMIT_LEN = 1 + T104_SALE_LEN + 2 * sizeof(uint32_t) + T104_REVOKED_LEN + TAG_LEN };

static void
note_standing(struct t104_transfer *transfer, const struct purse_standing *standing)
{
	transfer->newest = standing->newest;
	transfer->last = standing->last;
	transfer->after = purse_state_of(standing);
}

static void
note_receipt(struct t104_transfer *transfer, const struct t104_receipt *receipt)
{
	transfer->receipt = *receipt;
	transfer->after = (struct t104_wallet_state){
		.balance = receipt->balance, .counter = receipt->counter, .life = receipt->life
	};
}

static bool
is_same_sale(const struct t104_receipt *receipt, const struct t104_transfer *transfer)
{
	return receipt->counter != 0 && memcmp(receipt->sale, transfer->sale, T104_SALE_LEN) == 0;
}

/* True if the receipt is the payment or the load that this refund gives back. */
static bool
is_original(const struct t104_receipt *receipt, const struct t104_transfer *transfer)
{
	return t104_kind_refunds(transfer->kind) && is_same_sale(receipt, transfer) &&
	    receipt->kind == (transfer->kind == T104_REFUND ? T104_PAY : T104_LOAD);
}

static const struct t104_receipt *
original_of(const struct t104_transfer *transfer, const struct purse_standing *standing)
{
	return transfer->original.counter != 0 ? &transfer->original : &standing->last;
}

static error_code
check_refund(const struct t104_transfer *transfer, const struct purse_standing *standing)
{
	const struct t104_receipt *const original = original_of(transfer, standing);

	if (!is_original(original, transfer) || original->life != standing->life ||
	    original->till != transfer->till || transfer->amount > original->amount)
		return T104_ERR_NOT_REFUNDABLE;
	if (standing->life != 0)
		return transfer->kind == T104_REFUND && transfer->amount > standing->takings ?
		    T104_ERR_TAKINGS :
		    T104_OK;
	if (!is_original(&standing->last, transfer))
		return T104_ERR_NOT_REFUNDABLE;
	return transfer->amount == standing->last.amount ? T104_OK : T104_ERR_OLD_PURSE;
}

/* The card would refuse these with a bare status word, which proves nothing. So we decide. */
static error_code
check_rules(const struct t104_transfer *transfer, const struct purse_standing *standing)
{
	const uint64_t balance = standing->figures.balance;
	const uint32_t ceiling =
	    transfer->kind == T104_LOAD ? standing->ceiling : T104_PURSE_AMOUNT_MAX;
	error_code error;

	if (standing->revoked)
		return T104_ERR_REVOKED;
	/* The last receipt is kept for paying out all that is left. */
	if (standing->life != 0 &&
	    standing->newest.counter +
		    (transfer->kind != T104_CASH_OUT || transfer->amount < balance) >=
		PURSE_RECEIPTS_MAX)
		return T104_ERR_PURSE_FULL;
	if (t104_kind_refunds(transfer->kind) &&
	    (error = check_refund(transfer, standing)) != T104_OK)
		return error;
	if (transfer->kind == T104_PAY && transfer->amount > standing->limit)
		return T104_ERR_LIMIT;
	if (t104_kind_debits(transfer->kind))
		return transfer->amount > balance || balance == 0 ? T104_ERR_FUNDS : T104_OK;
	return balance + transfer->amount > ceiling ? T104_ERR_PURSE_CEILING : T104_OK;
}

/*
 * Cash is paid only for a balance that receipts could have left. Only refunds can take one over the
 * ceiling, and the log must then show them.
 */
static error_code
check_balance(const struct purse_session *session)
{
	const struct purse_standing *const standing = &session->standing;
	uint64_t possible = standing->ceiling;
	struct purse_page page = { .count = PURSE_LOG_PAGE };

	if (standing->figures.balance > standing->newest.balance)
		return T104_ERR_NOT_GENUINE;
	for (uint8_t skip = 0; standing->figures.balance > possible; skip += PURSE_LOG_PAGE) {
		error_code error;

		if (skip == PURSE_RING || page.count < PURSE_LOG_PAGE)
			return T104_ERR_NOT_GENUINE;
		if ((error = purse_read_page(session, skip, &page)) != T104_OK)
			return error;
		for (size_t i = 0; i < page.count; i++)
			possible +=
			    page.receipts[i].kind == T104_REFUND ? page.receipts[i].amount : 0;
	}
	return T104_OK;
}

/* True only for an answer under the tag, with the receipt that we asked for. */
static bool
commit(const struct purse_session *session, struct t104_transfer *transfer)
{
	uint8_t buffer[COMMIT_LEN];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct t104_receipt receipt;
	struct answer answer;
	struct cursor body;

	writer_u8(&data, receipt_kind_byte(transfer->kind));
	writer_bytes(&data, transfer->sale, T104_SALE_LEN);
	writer_u32(&data, (uint32_t)transfer->amount);
	writer_u32(&data, transfer->seconds);
	writer_bytes(&data, session->wallet->keys->revoked, T104_REVOKED_LEN);
	tag_append(&data, purse_tagging(session, LABEL_COMMIT));
	if (purse_send(session->wallet, PURSE_COMMIT, 0, &data, &answer) != T104_OK)
		return false;
	body = answer_cursor(&answer);
	if (!tag_take(&body, purse_tagging(session, LABEL_COMMITTED)))
		return false;
	if (!t104_take_receipt(&body, &receipt) || !t104_receipt_records(&receipt, transfer))
		return false;
	note_receipt(transfer, &receipt);
	purse_note_drawing(session->wallet);
	return true;
}

static error_code
judge_receipt(const struct t104_receipt *next, struct t104_transfer *transfer)
{
	if (!t104_receipt_records(next, transfer))
		return T104_ERR_NOT_APPLIED;
	transfer->receipt = *next;
	return T104_OK;
}

static error_code
give_up(struct t104_transfer *transfer)
{
	transfer->undecidable = true;
	return T104_ERR_OUTCOME_UNKNOWN;
}

/* For a session that was begun after the transfer was sent. */
static error_code
judge(const struct purse_session *session, struct t104_transfer *transfer)
{
	const struct purse_standing *const standing = &session->standing;
	const bool own = transfer->till == session->wallet->keys->till;
	const uint32_t before = transfer->before.counter;
	const uint32_t newest = standing->newest.counter;
	struct purse_page page;

	note_standing(transfer, standing);
	/* The purse was replaced, or this is a copy of it. */
	if (standing->life != transfer->before.life || newest < before)
		return give_up(transfer);
	if (newest <= before + 1)
		return judge_receipt(&standing->newest, transfer);
	if (own && standing->last.counter <= before + 1)
		return judge_receipt(&standing->last, transfer);
	/* Another till asks, or our key was used since by someone who did not settle first. */
	if (newest - before > PURSE_RING)
		return own ? give_up(transfer) : T104_ERR_OTHER_KEYS;
	if (purse_read_page(session, (uint8_t)(newest - before - 1), &page) != T104_OK ||
	    page.count == 0)
		return T104_ERR_OUTCOME_UNKNOWN;
	return judge_receipt(&page.receipts[0], transfer);
}

/* The receipt by which the card knows this sale already, or NULL. */
static const struct t104_receipt *
find_earlier(const struct t104_transfer *transfer, const struct purse_standing *standing)
{
	const struct t104_receipt *const last = &standing->last;

	if (is_same_sale(last, transfer) && !is_original(last, transfer))
		return last;
	return is_same_sale(&standing->desk_receipt, transfer) ? &standing->desk_receipt : NULL;
}

/* The card can answer a till that has forgotten a sale, or a desk that never knew it. */
static error_code
repeat(const struct t104_receipt *earlier, struct t104_transfer *transfer)
{
	if (earlier->kind != transfer->kind ||
	    (transfer->amount != 0 && earlier->amount != transfer->amount))
		return t104_kind_refunds(transfer->kind) ? T104_ERR_NOT_REFUNDABLE :
							   T104_ERR_ID_IN_USE;
	note_receipt(transfer, earlier);
	transfer->amount = earlier->amount;
	transfer->before = (struct t104_wallet_state){ .counter = earlier->counter - 1,
		.life = earlier->life,
		.balance = t104_kind_debits(earlier->kind) ? earlier->balance + earlier->amount :
							     earlier->balance - earlier->amount };
	transfer->seconds = earlier->seconds;
	transfer->repeated = true;
	return T104_OK;
}

static error_code
transfer_in(struct purse_session *session, struct t104_transfer *transfer)
{
	const struct purse_standing *const standing = &session->standing;
	const struct t104_receipt *const earlier = find_earlier(transfer, standing);
	const struct t104_receipt *const original = original_of(transfer, standing);
	error_code error;

	note_standing(transfer, standing);
	transfer->before = transfer->after;
	if (standing->life == 0 &&
	    (transfer->kind == T104_CASH_OUT || transfer->kind == T104_LOAD_REFUND))
		return T104_ERR_OLD_PURSE;
	if (earlier != NULL)
		return repeat(earlier, transfer);
	if (transfer->amount == 0 && transfer->kind == T104_CASH_OUT)
		transfer->amount = standing->figures.balance;
	if (transfer->amount == 0 && is_original(original, transfer))
		transfer->amount = original->amount;
	if ((error = check_rules(transfer, standing)) != T104_OK)
		return error;
	if (transfer->kind == T104_CASH_OUT && (error = check_balance(session)) != T104_OK)
		return error;
	if (transfer->record_intent != NULL &&
	    !transfer->record_intent(transfer, transfer->context))
		return T104_ERR_NOT_RECORDED;
	if (commit(session, transfer))
		return T104_OK;
	if (purse_begin(session) != T104_OK)
		return T104_ERR_OUTCOME_UNKNOWN;
	return judge(session, transfer);
}

static error_code
check_request(const struct t104_keys *keys, const struct t104_transfer *transfer)
{
	if (transfer->kind == T104_RESET)
		return T104_ERR_NOT_ERASABLE;
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	if (transfer->kind != T104_PAY && transfer->kind != T104_REFUND &&
	    !t104_handles_cash(keys->till))
		return T104_ERR_NOT_DESK;
	if (transfer->amount == 0 && transfer->kind != T104_LOAD && transfer->kind != T104_PAY)
		return T104_OK;
	return t104_check_amount(T104_PURSE, transfer->amount);
}

error_code
purse_transfer(struct wallet *wallet, struct t104_transfer *transfer)
{
	const bool any_desk = transfer->kind == T104_LOAD || transfer->kind == T104_CASH_OUT;
	const struct cursor sale = cursor_over(transfer->sale, any_desk ? T104_SALE_LEN : 0);
	struct purse_session session;
	error_code error;
	bool named;

	if ((error = check_request(wallet->keys, transfer)) != T104_OK)
		return error;
	transfer->till = wallet->keys->till;
	named = transfer->id[0] != '\0' ? t104_sale_of(transfer->id, transfer->sale) :
					  crypto_random(transfer->sale, T104_SALE_LEN);
	if (!named)
		return T104_ERR_MEMORY;
	if ((error = purse_open_for(wallet, sale, &session)) == T104_OK)
		error = transfer_in(&session, transfer);
	purse_close(&session);
	return error;
}

error_code
purse_settle(struct wallet *wallet, struct t104_transfer *transfer)
{
	struct purse_session session;
	error_code error;

	if (transfer->id[0] != '\0' && !t104_sale_of(transfer->id, transfer->sale))
		return T104_ERR_OUTCOME_UNKNOWN;
	error = purse_open(wallet, &session);
	if (error == T104_OK)
		error = judge(&session, transfer);
	else if (error == T104_ERR_NEEDS_KEYS || error == T104_ERR_FOREIGN_CARD)
		error = T104_ERR_OTHER_KEYS;
	else
		error = T104_ERR_OUTCOME_UNKNOWN;
	purse_close(&session);
	return error;
}
