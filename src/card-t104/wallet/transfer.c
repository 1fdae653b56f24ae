/*
 * Rule 7: money moves at most once. The status word decides nothing, since it can be forged and
 * the applet reports an error on every 100th transfer after making it. The balance and the length
 * of the log decide together, so that one damaged answer cannot mislead us.
 */
#include "card-t104/protocol/parse.h"
#include "card-t104/wallet/wallet.h"

static bool
same_state(const struct t104_wallet_state *a, const struct t104_wallet_state *b)
{
	return a->balance == b->balance && a->decimal == b->decimal && a->entries == b->entries;
}

static bool
balance_moved(const struct t104_transfer *transfer)
{
	const uint32_t before = transfer->before.balance;
	const uint32_t after = transfer->after.balance;

	if (transfer->after.decimal)
		return false;
	if (transfer->kind == T104_RESET)
		return after == 0;
	return transfer->kind == T104_LOAD ? after == before + transfer->amount :
					     after + transfer->amount == before;
}

static bool
log_moved(const struct t104_transfer *transfer)
{
	/* A full log is wiped, which leaves one notice. */
	return transfer->after.entries == transfer->before.entries % T104_LOG_MAX + 1;
}

static bool
logged_at(struct wallet *wallet, const struct t104_transfer *transfer, uint8_t index)
{
	struct answer answer = { 0 };

	return index < transfer->after.entries &&
	    wallet_read_entry(wallet, index, &answer) == T104_OK &&
	    t104_entry_records(answer_cursor(&answer), transfer);
}

enum t104_error
wallet_settle(struct wallet *wallet, struct t104_transfer *transfer)
{
	const struct t104_wallet_state *const after = &transfer->after;
	enum t104_error error = T104_OK;

	for (int reading = 0; reading < 2; reading++) {
		if ((error = wallet_read_state(wallet, &transfer->after)) != T104_OK)
			continue;
		if (balance_moved(transfer) && log_moved(transfer))
			return T104_OK;
		if (same_state(&transfer->before, after))
			return T104_ERR_NOT_APPLIED;
	}
	/* The first reading was damaged, or the card was used since. The log may tell. */
	if (error == T104_OK && !after->decimal && after->balance != transfer->before.balance &&
	    (logged_at(wallet, transfer, transfer->before.entries) ||
		(balance_moved(transfer) &&
		    logged_at(wallet, transfer, (uint8_t)(after->entries - 1)))))
		return T104_OK;
	return T104_ERR_OUTCOME_UNKNOWN;
}

enum t104_error
wallet_transfer(struct wallet *wallet, struct t104_transfer *transfer)
{
	enum t104_error cause;
	enum t104_error error;

	if ((error = wallet_read_state(wallet, &transfer->before)) != T104_OK)
		return error;
	if (transfer->before.decimal && transfer->kind != T104_RESET)
		return T104_ERR_DECIMAL;
	cause = wallet_send_transfer(wallet, transfer);
	error = wallet_settle(wallet, transfer);
	return error == T104_ERR_NOT_APPLIED && cause != T104_OK ? cause : error;
}
