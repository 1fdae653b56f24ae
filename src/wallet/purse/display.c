/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card's screen: showing digits, such as an order's number, and the balance again. */
#include "common/text.h"
#include "wallet/purse/purse.h"

void
purse_note_drawing(struct wallet *wallet)
{
	wallet->drawn = t104_agreements(wallet->card);
}

static error_code
display_once(const struct purse_session *session, struct cursor digits)
{
	uint8_t context[sizeof(session->nonces) + 1];
	struct writer counted = writer_over(context, sizeof(context));
	uint8_t buffer[ISSUER_DIGITS_MAX + TAG_LEN];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct answer answer;
	struct cursor body;
	error_code error;

	if (session->standing.revoked)
		return T104_ERR_REVOKED;
	writer_bytes(&counted, session->nonces, sizeof(session->nonces));
	writer_u8(&counted, (uint8_t)digits.left);
	writer_bytes(&data, digits.next, digits.left);
	tag_append(&data,
	    (struct tagging){ session->key, LABEL_DISPLAY, cursor_over(context, counted.len) });
	if ((error = purse_send(session->wallet, PURSE_DISPLAY, 0, &data, &answer)) != T104_OK)
		return error;
	body = answer_cursor(&answer);
	if (!tag_take(&body, purse_tagging(session, LABEL_DISPLAYED)))
		return T104_ERR_BAD_MAC;
	purse_note_drawing(session->wallet);
	return cursor_u8(&body) == 1 ? T104_OK : T104_ERR_NOT_SHOWN;
}

error_code
purse_display(struct wallet *wallet, struct cursor digits)
{
	struct purse_session session;
	error_code error;

	if ((error = t104_check_digits(wallet->keys, digits)) != T104_OK)
		return error;
	if ((error = purse_open(wallet, &session)) == T104_OK) {
		error = display_once(&session, text_trim(digits));
		/* Showing them twice does no harm. */
		if (wallet_worth_retrying(error) && (error = purse_begin(&session)) == T104_OK)
			error = display_once(&session, text_trim(digits));
	}
	purse_close(&session);
	return error;
}

error_code
purse_redraw(struct wallet *wallet)
{
	const uint8_t shown = 1;
	struct answer answer;
	error_code error;

	if (!wallet->status.sealed)
		return T104_ERR_NOT_ISSUED;
	if (wallet->status.version == 1)
		return T104_ERR_OLD_PURSE;
	if ((error = purse_ask(wallet, PURSE_REDRAW, &answer)) != T104_OK)
		return error;
	purse_note_drawing(wallet);
	return cursor_equals(answer_cursor(&answer), &shown, 1) ? T104_OK : T104_ERR_NOT_SHOWN;
}
