/*
 * Rule 7 for the purse. A COMMIT that arrives makes the receipt after the newest one in BEGIN's
 * answer, and the next BEGIN kills one that has not arrived. So that one receipt decides.
 */
#include "card-t104/wallet/purse/purse.h"
#include "common/crypto.h"

#include <string.h>

enum { COMMIT_LEN = 1 + T104_SALE_LEN + 2 * sizeof(uint32_t) + T104_REVOKED_LEN + TAG_LEN };

static void
note_standing(struct t104_transfer *transfer, const struct purse_standing *standing)
{
	transfer->newest = standing->newest;
	transfer->after = (struct t104_wallet_state){ .balance = standing->figures.balance,
		.counter = standing->newest.counter };
}

static void
note_receipt(struct t104_transfer *transfer, const struct t104_receipt *receipt)
{
	transfer->receipt = *receipt;
	transfer->after =
	    (struct t104_wallet_state){ .balance = receipt->balance, .counter = receipt->counter };
}

static bool
is_same_sale(const struct t104_receipt *receipt, const struct t104_transfer *transfer)
{
	return receipt->counter != 0 && memcmp(receipt->sale, transfer->sale, T104_SALE_LEN) == 0;
}

/* The card would refuse these with a bare status word, which proves nothing. So we decide. */
static enum t104_error
check_rules(const struct t104_transfer *transfer, const struct purse_standing *standing)
{
	const uint64_t balance = standing->figures.balance;
	const struct t104_receipt *const last = &standing->last;

	if (standing->revoked)
		return T104_ERR_REVOKED;
	if (transfer->kind == T104_LOAD)
		return balance + transfer->amount > standing->ceiling ? T104_ERR_PURSE_CEILING :
									T104_OK;
	if (transfer->kind == T104_PAY && transfer->amount > standing->limit)
		return T104_ERR_LIMIT;
	if (transfer->kind == T104_PAY)
		return transfer->amount > balance ? T104_ERR_FUNDS : T104_OK;
	if (!is_same_sale(last, transfer) || last->kind != T104_PAY ||
	    last->amount != transfer->amount)
		return T104_ERR_NOT_REFUNDABLE;
	return balance + transfer->amount > T104_PURSE_AMOUNT_MAX ? T104_ERR_PURSE_CEILING :
								    T104_OK;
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
	return true;
}

static enum t104_error
judge_receipt(const struct t104_receipt *next, struct t104_transfer *transfer)
{
	if (!t104_receipt_records(next, transfer))
		return T104_ERR_NOT_APPLIED;
	transfer->receipt = *next;
	return T104_OK;
}

static enum t104_error
give_up(struct t104_transfer *transfer)
{
	transfer->undecidable = true;
	return T104_ERR_OUTCOME_UNKNOWN;
}

/* For a session that was begun after the transfer was sent. */
static enum t104_error
judge(const struct purse_session *session, struct t104_transfer *transfer)
{
	const struct purse_standing *const standing = &session->standing;
	const bool own = transfer->till == session->wallet->keys->till;
	const uint32_t before = transfer->before.counter;
	const uint32_t newest = standing->newest.counter;
	struct purse_page page;

	note_standing(transfer, standing);
	/* The purse was replaced, or this is a copy of it. */
	if (newest < before)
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

/* The card remembers each till's last sale, and so can answer a till that has forgotten it. */
static enum t104_error
repeat(const struct t104_receipt *last, struct t104_transfer *transfer)
{
	if (last->kind != transfer->kind || last->amount != transfer->amount)
		return transfer->kind == T104_REFUND ? T104_ERR_NOT_REFUNDABLE : T104_ERR_ID_IN_USE;
	note_receipt(transfer, last);
	transfer->before = (struct t104_wallet_state){ .counter = last->counter - 1,
		.balance = last->kind == T104_PAY ? last->balance + last->amount :
						    last->balance - last->amount };
	transfer->seconds = last->seconds;
	transfer->repeated = true;
	return T104_OK;
}

static enum t104_error
transfer_in(struct purse_session *session, struct t104_transfer *transfer)
{
	const struct t104_receipt *const last = &session->standing.last;
	const bool refund = transfer->kind == T104_REFUND;
	enum t104_error error;

	note_standing(transfer, &session->standing);
	transfer->before = transfer->after;
	if (refund && transfer->amount == 0 && is_same_sale(last, transfer))
		transfer->amount = last->amount;
	if (is_same_sale(last, transfer) && !(refund && last->kind == T104_PAY))
		return repeat(last, transfer);
	if ((error = check_rules(transfer, &session->standing)) != T104_OK)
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

static enum t104_error
check_request(const struct t104_keys *keys, const struct t104_transfer *transfer)
{
	if (transfer->kind == T104_RESET)
		return T104_ERR_NOT_ERASABLE;
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	if (transfer->kind == T104_LOAD && t104_check_issuer(keys) != T104_OK)
		return T104_ERR_NOT_ISSUER;
	return transfer->kind == T104_REFUND ? T104_OK :
					       t104_check_amount(T104_PURSE, transfer->amount);
}

enum t104_error
purse_transfer(struct wallet *wallet, struct t104_transfer *transfer)
{
	struct purse_session session;
	enum t104_error error;
	bool named;

	if ((error = check_request(wallet->keys, transfer)) != T104_OK)
		return error;
	transfer->till = wallet->keys->till;
	named = transfer->id[0] != '\0' ? t104_sale_of(transfer->id, transfer->sale) :
					  crypto_random(transfer->sale, T104_SALE_LEN);
	if (!named)
		return T104_ERR_MEMORY;
	if ((error = purse_open(wallet, &session)) == T104_OK)
		error = transfer_in(&session, transfer);
	purse_close(&session);
	return error;
}

enum t104_error
purse_settle(struct wallet *wallet, struct t104_transfer *transfer)
{
	struct purse_session session;
	enum t104_error error;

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
