/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Reading the purse. Anyone may, but only a till with keys can know that the answers are true. */
#include "wallet/purse/purse.h"

#include <time.h>

struct t104_wallet_state
purse_state_of(const struct purse_standing *standing)
{
	return (struct t104_wallet_state){ .balance = standing->figures.balance,
		.counter = standing->newest.counter,
		.life = standing->life };
}

static error_code
read_standing(struct wallet *wallet, struct purse_standing *standing)
{
	struct purse_session session;
	const error_code error = purse_open(wallet, &session);

	*standing = session.standing;
	purse_close(&session);
	return error;
}

/* Without keys, the figures are those that SELECT gave, which nothing proves. */
static error_code
read_as_allowed(struct wallet *wallet, struct purse_standing *standing)
{
	if (wallet->keys != NULL)
		return read_standing(wallet, standing);
	*standing = (struct purse_standing){ .figures = wallet->status.figures,
		.life = wallet->status.life };
	return purse_check_owner(wallet);
}

error_code
purse_read_slot(struct wallet *wallet, enum t104_slot slot, uint64_t *value)
{
	struct purse_standing standing;
	const error_code error = read_as_allowed(wallet, &standing);

	if (slot == T104_SLOT_BALANCE)
		*value = standing.figures.balance;
	else
		*value =
		    slot == T104_SLOT_PAYMENT ? standing.figures.payment : standing.figures.loaded;
	return error;
}

static struct t104_figures
figures_of(const struct purse_standing *standing)
{
	const struct purse_figures *const figures = &standing->figures;

	return (
	    struct t104_figures){ { figures->balance }, { figures->payment }, { figures->loaded } };
}

error_code
purse_read_figures(struct wallet *wallet, struct t104_figures *figures)
{
	struct purse_standing standing;
	const error_code error = read_as_allowed(wallet, &standing);

	*figures = figures_of(&standing);
	return error;
}

error_code
purse_read_state(struct wallet *wallet, struct t104_wallet_state *state)
{
	struct purse_standing standing;
	const error_code error = read_as_allowed(wallet, &standing);

	*state = purse_state_of(&standing);
	return error;
}

error_code
purse_read_receipts(struct wallet *wallet, struct t104_receipts *receipts)
{
	struct purse_standing standing;
	const error_code error = read_standing(wallet, &standing);

	*receipts = (struct t104_receipts){ standing.newest, standing.last, figures_of(&standing) };
	return error;
}

static error_code
read_page_once(const struct purse_session *session, uint8_t skip, struct purse_page *page)
{
	const struct t104_keys *const keys = session->wallet->keys;
	uint8_t context[1 + PURSE_NONCE_LEN + 1];
	struct writer data = writer_over(context, sizeof(context));
	const struct tagging tagging = { session->key, LABEL_LOG,
		cursor_over(context, sizeof(context)) };
	struct answer answer;
	struct cursor body;
	error_code error;

	purse_greet(session->wallet, &data);
	if ((error = purse_send(session->wallet, PURSE_LOG, skip, &data, &answer)) != T104_OK)
		return error;
	writer_u8(&data, skip);
	body = answer_cursor(&answer);
	if (body.left < TAG_LEN)
		return T104_ERR_BAD_ANSWER;
	if (keys == NULL)
		body.left -= TAG_LEN;
	else if (!tag_take(&body, tagging))
		return T104_ERR_NOT_GENUINE;
	return purse_decode_page(body, page);
}

error_code
purse_read_page(const struct purse_session *session, uint8_t skip, struct purse_page *page)
{
	error_code error = read_page_once(session, skip, page);

	if (!wallet_worth_retrying(error))
		return error;
	if ((error = purse_select(session->wallet)) != T104_OK)
		return error;
	return read_page_once(session, skip, page);
}

static void
describe(const struct t104_receipt *receipt, struct t104_log_entry *entry)
{
	struct writer text = writer_over(entry->text, sizeof(entry->text));
	const time_t when = receipt->seconds;
	struct tm local = { 0 };

	*entry = (struct t104_log_entry){ .receipt = *receipt };
	(void)localtime_r(&when, &local);
	(void)strftime(entry->time, sizeof(entry->time), "%Y-%m-%dT%H:%M", &local);
	writer_printf(&text, "%c", t104_kind_debits(receipt->kind) ? '-' : '+');
	t104_print_amount(&text, T104_PURSE, receipt->amount);
}

static error_code
read_ring(const struct purse_session *session, struct t104_receipt ring[PURSE_RING], size_t *count)
{
	struct purse_page page = { .count = PURSE_LOG_PAGE };

	for (*count = 0; page.count == PURSE_LOG_PAGE && *count < PURSE_RING;) {
		const error_code error = purse_read_page(session, (uint8_t)*count, &page);

		if (error != T104_OK)
			return error;
		for (size_t i = 0; i < page.count; i++)
			ring[(*count)++] = page.receipts[i];
	}
	return T104_OK;
}

error_code
purse_read_log(struct wallet *wallet, log_visitor *visit, void *context)
{
	struct purse_session session = { .wallet = wallet };
	struct t104_receipt ring[PURSE_RING];
	struct t104_log_entry entry;
	error_code error;
	size_t count = 0;

	error = wallet->keys != NULL ? purse_open(wallet, &session) : purse_check_owner(wallet);
	if (error == T104_OK)
		error = read_ring(&session, ring, &count);
	purse_close(&session);
	while (error == T104_OK && count > 0) {
		describe(&ring[--count], &entry);
		visit(&entry, context);
	}
	return error;
}
