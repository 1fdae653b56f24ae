/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/value.h"

#include "money/till/blocklist.h"
#include "pkcs11/result.h"
#include "pkcs11/till.h"

#include <stdlib.h>

enum { SHORT_VALUE_MAX = 512, LONG_VALUE_MAX = T104_LOG_MAX * sizeof(struct t104_log_entry) };

static error_code
read_card_info(sc_card_t *card, struct writer *out)
{
	struct t104_info info = { 0 };
	const error_code error = t104_read_info(card, &info);

	t104_print_info(out, t104_identity(card)->serial, &info);
	return error;
}

static error_code
read_timeout(sc_card_t *card, struct writer *out)
{
	uint16_t timeout = 0;
	const error_code error = t104_read_timeout(card, &timeout);

	t104_print_timeout(out, timeout);
	return error;
}

static error_code
read_tries(sc_card_t *card, struct writer *out)
{
	uint8_t tries = 0;
	const error_code error = t104_read_tries(card, &tries);

	writer_printf(out, "%d", tries);
	return error;
}

static error_code
read_container(sc_card_t *card, enum object object, struct writer *out)
{
	struct t104_container container = { 0 };
	const error_code error =
	    t104_read_container(card, (uint8_t)(object - OBJECT_CONTAINER), &container);

	writer_hex(out, container.aid.bytes, container.aid.len);
	writer_printf(out, " %s", container.granted ? "granted" : "revoked");
	return error;
}

static error_code
read_slot(struct wallet *wallet, enum t104_slot slot, struct writer *out)
{
	uint64_t amount = 0;
	const error_code error = wallet_read_slot(wallet, slot, &amount);

	t104_print_amount(out, wallet_kind(wallet), amount);
	return error;
}

static error_code
read_receipt(struct wallet *wallet, struct writer *out)
{
	struct t104_receipts receipts = { 0 };
	const error_code error = wallet_read_receipts(wallet, &receipts);

	if (receipts.last.counter != 0)
		writer_hex(out, receipts.last.bytes, T104_RECEIPT_LEN);
	return error;
}

static void
add_log_line(const struct t104_log_entry *entry, void *context)
{
	struct writer *const out = context;

	writer_printf(out, "%s%s %s", out->len > 0 ? "\n" : "", entry->time, entry->text);
}

/* A till has not read the card's key, and needs it only if one is stored under this serial. */
static error_code
read_pairing(sc_card_t *card, struct t104_pairing *pairing)
{
	error_code error = t104_read_pairing(card, pairing);

	if (error == T104_ERR_PAIRING_STORE && (error = t104_read_key(card)) == T104_OK)
		error = t104_read_pairing(card, pairing);
	return error;
}

static error_code
read_status(struct token *token, struct writer *out)
{
	const char *const serial = t104_identity(token->card)->serial;
	struct failure listed = { T104_OK };
	struct t104_pairing pairing;
	enum t104_wallet_kind kind;
	error_code error;
	bool is_empty;

	if ((error = token_open_wallet(token)) != T104_OK)
		return error;
	if ((error = token_confirm(token)) != T104_OK)
		return error;
	if ((error = wallet_identify(&token->wallet, &kind)) == T104_OK)
		writer_printf(out, "wallet=%s", kind == T104_PURSE ? "purse" : "vendor");
	else if (error == T104_ERR_NO_WALLET)
		writer_printf(out, "wallet=none");
	else
		return error;
	if ((error = read_pairing(token->card, &pairing)) != T104_OK)
		return error;
	if (!blocklist_check(&token->files.named[FILE_BLOCKLIST], serial, &is_empty, &listed) &&
	    listed.code != T104_ERR_BLOCKED_CARD)
		return listed.code;
	writer_printf(out, "\npaired=%s\nblocked=%s", pairing.paired ? "yes" : "no",
	    listed.code == T104_ERR_BLOCKED_CARD ? "yes" : "no");
	return module_list_refunds(token, out);
}

static error_code
read_text(struct token *token, enum object object, struct writer *out)
{
	sc_card_t *const card = token->card;
	struct wallet *const wallet = &token->wallet;
	const error_code error = object_is_wallets(object) ? token_open_wallet(token) : T104_OK;

	if (error != T104_OK)
		return error;
	switch (object) {
	case OBJECT_CARD_INFO:
		return read_card_info(card, out);
	case OBJECT_TIMEOUT:
		return read_timeout(card, out);
	case OBJECT_PIN_TRIES:
		return read_tries(card, out);
	case OBJECT_BALANCE:
		return read_slot(wallet, T104_SLOT_BALANCE, out);
	case OBJECT_PAYMENT:
		return read_slot(wallet, T104_SLOT_PAYMENT, out);
	case OBJECT_LOADED:
		return read_slot(wallet, T104_SLOT_LOADED, out);
	case OBJECT_LOG:
		return wallet_read_log(wallet, add_log_line, out);
	case OBJECT_RECEIPT:
		return read_receipt(wallet, out);
	case OBJECT_CARD_STATUS:
		return read_status(token, out);
	default:
		return read_container(card, object, out);
	}
}

CK_RV
value_read(struct token *token, enum object object, struct writer *out)
{
	const size_t capacity =
	    object == OBJECT_LOG || object == OBJECT_CARD_STATUS ? LONG_VALUE_MAX : SHORT_VALUE_MAX;
	error_code error = T104_ERR_MEMORY;

	free(out->data);
	*out = writer_over(malloc(capacity), capacity);
	if (out->data != NULL && (error = read_text(token, object, out)) == T104_OK)
		return CKR_OK;
	value_free(out);
	/* Another process may have freed the container. */
	token_forget_containers(token);
	if ((error == T104_ERR_SW_LENGTH || error == T104_ERR_NO_CONTAINER) &&
	    object_check(token, object) == CKR_OBJECT_HANDLE_INVALID)
		return CKR_OBJECT_HANDLE_INVALID;
	return rv_from(error);
}

CK_RV
value_copy_result(const struct last_result *result, struct writer *out)
{
	free(out->data);
	*out = writer_over(malloc(LAST_RESULT_MAX), LAST_RESULT_MAX);
	if (out->data == NULL)
		return CKR_HOST_MEMORY;
	last_result_print(result, out);
	return CKR_OK;
}

void
value_free(struct writer *value)
{
	free(value->data);
	*value = (struct writer){ 0 };
}
