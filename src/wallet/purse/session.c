/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Selecting the purse, and BEGIN, by which it proves to a till how it stands. */
#include "common/crypto.h"
#include "wallet/purse/purse.h"

#include <string.h>

enum { OUR_PART = 1 + PURSE_NONCE_LEN, BEGIN_RETRIES = 2 };

error_code
purse_check_owner(const struct wallet *wallet)
{
	const struct t104_purse_status *const status = &wallet->status;
	const struct t104_keys *const keys = wallet->keys;

	if (!status->sealed)
		return T104_ERR_NOT_ISSUED;
	if (keys != NULL && memcmp(status->issuer, keys->issuer, sizeof(keys->issuer)) != 0)
		return T104_ERR_FOREIGN_CARD;
	if (strcmp(status->serial, t104_identity(wallet->card)->serial) != 0)
		return T104_ERR_NOT_GENUINE;
	if (keys == NULL)
		return T104_OK;
	if (t104_desk_of(keys->till) == 0)
		return keys->till > status->tills ? T104_ERR_UNKNOWN_TILL : T104_OK;
	if (status->version == 1)
		return T104_ERR_OLD_PURSE;
	return t104_desk_of(keys->till) > status->desks ? T104_ERR_UNKNOWN_TILL : T104_OK;
}

error_code
purse_select_once(struct wallet *wallet)
{
	struct command select = opensc_select_command(purse_aid.bytes, purse_aid.len);
	struct answer answer;
	error_code error;

	select.le = ANSWER_MAX;
	if ((error = t104_select(wallet->card, &select, &answer)) != T104_OK)
		return error;
	if (answer.sw != SW_OK)
		return T104_ERR_NO_PURSE;
	return purse_decode_status(answer_cursor(&answer), &wallet->status);
}

/* The answer has no tag, so one that turns a card away is asked for twice. */
error_code
purse_select(struct wallet *wallet)
{
	error_code error = purse_select_once(wallet);
	bool doubtful =
	    error == T104_OK && wallet->status.sealed && purse_check_owner(wallet) != T104_OK;

	if (wallet_worth_retrying(error))
		doubtful = error != T104_ERR_NO_PURSE || wallet->found;
	if (doubtful)
		error = purse_select_once(wallet);
	if (error == T104_OK)
		wallet->found = true;
	return error;
}

void
purse_greet(const struct wallet *wallet, struct writer *data)
{
	uint8_t nonce[PURSE_NONCE_LEN] = { 0 };

	if (!crypto_random(nonce, sizeof(nonce)))
		data->failed = true;
	writer_u8(data, wallet->keys != NULL ? wallet->keys->till : T104_ISSUER_TILL);
	writer_bytes(data, nonce, sizeof(nonce));
}

error_code
purse_send(
    struct wallet *wallet, uint8_t ins, uint8_t p1, const struct writer *data, struct answer *out)
{
	const struct command command = { CLA_PURSE, ins, p1, 0, data->data, data->len, ANSWER_MAX };
	error_code error;

	if (data->failed)
		return T104_ERR_MEMORY;
	if ((error = t104_send(wallet->card, &command, out)) != T104_OK)
		return error;
	return t104_error_from_sw(out->sw);
}

error_code
purse_ask(struct wallet *wallet, uint8_t ins, struct answer *out)
{
	/* Over T=0, a command without data must ask for the exact length of its answer. */
	const struct command command = { CLA_PURSE, ins, .le = 1 };
	const error_code error = t104_send(wallet->card, &command, out);

	return error != T104_OK ? error : t104_error_from_sw(out->sw);
}

struct tagging
purse_tagging(const struct purse_session *session, enum label label)
{
	return (struct tagging){ session->key, label,
		cursor_over(session->nonces, sizeof(session->nonces)) };
}

static error_code
begin_once(struct purse_session *session)
{
	uint8_t command[OUR_PART + T104_SALE_LEN];
	struct writer data = writer_over(command, sizeof(command));
	uint8_t covered[sizeof(session->nonces) + T104_SALE_LEN];
	struct writer context = writer_over(covered, sizeof(covered));
	struct answer answer;
	struct cursor body;
	error_code error;

	purse_greet(session->wallet, &data);
	writer_bytes(&data, session->sale.next, session->sale.left);
	if ((error = purse_send(session->wallet, PURSE_BEGIN, 0, &data, &answer)) != T104_OK)
		return error;
	body = answer_cursor(&answer);
	memcpy(session->nonces, command, OUR_PART);
	cursor_copy(&body, session->nonces + OUR_PART, PURSE_NONCE_LEN);
	writer_bytes(&context, session->nonces, sizeof(session->nonces));
	writer_bytes(&context, session->sale.next, session->sale.left);
	if (body.failed ||
	    !tag_take(&body,
		(struct tagging){ session->key, LABEL_BEGUN, cursor_over(covered, context.len) }))
		return T104_ERR_NOT_GENUINE;
	return purse_decode_standing(body, &session->standing);
}

error_code
purse_begin(struct purse_session *session)
{
	error_code error = begin_once(session);

	/* After a mishap the card may have been reset, and have another applet selected. */
	for (int attempt = 0; attempt < BEGIN_RETRIES && wallet_worth_retrying(error); attempt++) {
		error = purse_select_once(session->wallet);
		if (error == T104_OK)
			error = begin_once(session);
	}
	return error;
}

error_code
purse_open(struct wallet *wallet, struct purse_session *session)
{
	return purse_open_for(wallet, cursor_over(NULL, 0), session);
}

error_code
purse_open_for(struct wallet *wallet, struct cursor sale, struct purse_session *session)
{
	const struct t104_keys *const keys = wallet->keys;
	error_code error;

	*session = (struct purse_session){ .wallet = wallet };
	if (keys == NULL)
		return T104_ERR_NEEDS_KEYS;
	if (wallet->status.version > 1)
		session->sale = sale;
	if ((error = purse_check_owner(wallet)) != T104_OK)
		return error;
	session->key = keys_card_key(keys, keys->till, t104_identity(wallet->card)->serial);
	return session->key != NULL ? purse_begin(session) : T104_ERR_MEMORY;
}

void
purse_close(struct purse_session *session)
{
	secret_free(&session->key);
}
