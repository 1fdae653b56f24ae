/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "wallet/purse/protocol.h"

#include "card-t104/protocol/error.h"
#include "wallet/purse/receipt.h"

enum { NEWEST_VERSION = 2, NOT_STARTED = 2, CAUSE_MAX = 160 };

static bool
take_flag(struct cursor *answer)
{
	const uint8_t flag = cursor_u8(answer);

	if (flag > 1)
		answer->failed = true;
	return flag == 1;
}

static uint32_t
take_amount(struct cursor *answer)
{
	const uint32_t amount = cursor_u32(answer);

	if (amount > T104_PURSE_AMOUNT_MAX)
		answer->failed = true;
	return amount;
}

static void
take_figures(struct cursor *answer, struct purse_figures *figures)
{
	figures->balance = take_amount(answer);
	figures->payment = take_amount(answer);
	figures->loaded = take_amount(answer);
}

static const char *
reason_text(uint8_t exception, uint16_t reason)
{
	static const struct {
		uint8_t exception, reason;
		const char *text;
	} known[] = {
		{ 1, 1, "the chip refuses its parameters" },
		{ 1, 3, "the chip lacks the algorithm" },
		{ 2, 2, "the chip has too little RAM free" },
		{ 2, 5, "the chip has too little memory free" },
	};

	for (size_t i = 0; i < COUNT_OF(known); i++)
		if (known[i].exception == exception && known[i].reason == reason)
			return known[i].text;
	return "the chip threw an exception";
}

static error_code
decode_failed_start(struct cursor answer)
{
	static const char *const steps[] = { "random numbers", "SHA-256", "a key pair on secp256k1",
		"ECDH", "AES-CBC", "an AES key in RAM", "objects and their RAM",
		"persistent memory" };
	static const char *const exceptions[] = { "RuntimeException", "CryptoException",
		"SystemException" };
	const uint8_t step = cursor_u8(&answer);
	const uint8_t exception = cursor_u8(&answer);
	const uint16_t reason = cursor_u16(&answer);
	char cause[CAUSE_MAX];
	struct writer out = writer_over(cause, sizeof(cause));

	if (!cursor_finished(&answer) || step == 0 || step > COUNT_OF(steps) ||
	    exception >= COUNT_OF(exceptions))
		return T104_ERR_BAD_ANSWER;
	writer_printf(&out, "step %d, %s, failed because %s (%s, reason %d)", step, steps[step - 1],
	    reason_text(exception, reason), exceptions[exception], reason);
	return wallet_explain(T104_ERR_PURSE_START, "the purse cannot start", cause);
}

error_code
purse_decode_status(struct cursor answer, struct t104_purse_status *status)
{
	struct writer serial = writer_over(status->serial, sizeof(status->serial));
	uint8_t bytes[T104_SERIAL_LEN / 2];

	*status = (struct t104_purse_status){ .version = cursor_u8(&answer) };
	if (status->version == 0 || status->version > NEWEST_VERSION)
		return T104_ERR_BAD_ANSWER;
	if (answer.left > 0 && answer.next[0] == NOT_STARTED) {
		(void)cursor_u8(&answer);
		return decode_failed_start(answer);
	}
	status->sealed = take_flag(&answer);
	cursor_copy(&answer, bytes, sizeof(bytes));
	writer_hex(&serial, bytes, sizeof(bytes));
	cursor_copy(&answer, status->issuer, sizeof(status->issuer));
	status->tills = cursor_u8(&answer);
	take_figures(&answer, &status->figures);
	(void)take_flag(&answer); /* mirrored */
	if (status->version > 1) {
		status->desks = cursor_u8(&answer);
		status->life = cursor_u16(&answer);
	}
	return cursor_finished(&answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}

error_code
purse_decode_registration(struct cursor answer)
{
	enum { NO_CONTAINER, REGISTERED, NO_OPENAPI, EXCEPTION, NO_LOGIN, OUTCOME_COUNT };
	static const char *const causes[OUTCOME_COUNT] = {
		[NO_OPENAPI] = "the management applet does not offer it the OpenAPI",
		[EXCEPTION] = "the OpenAPI threw an exception",
		[NO_LOGIN] = "it got a container, but cannot log in to it",
	};
	const uint8_t outcome = cursor_u8(&answer);

	if (!cursor_finished(&answer) || outcome >= OUTCOME_COUNT)
		return T104_ERR_BAD_ANSWER;
	if (causes[outcome] != NULL)
		return wallet_explain(
		    T104_ERR_OPENAPI, "the purse could not register", causes[outcome]);
	return outcome == REGISTERED ? T104_OK : T104_ERR_REGISTER_FAILED;
}

error_code
purse_decode_standing(struct cursor answer, struct purse_standing *standing)
{
	*standing = (struct purse_standing){ .revoked = take_flag(&answer) };
	standing->ceiling = take_amount(&answer);
	standing->limit = take_amount(&answer);
	take_figures(&answer, &standing->figures);
	if (!t104_take_receipt(&answer, &standing->newest) ||
	    !t104_take_receipt(&answer, &standing->last))
		return T104_ERR_BAD_ANSWER;
	if (answer.left > 0) {
		standing->takings = take_amount(&answer);
		standing->life = cursor_u16(&answer);
	}
	if (answer.left > 0 && !t104_take_receipt(&answer, &standing->desk_receipt))
		return T104_ERR_BAD_ANSWER;
	return cursor_finished(&answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}

error_code
purse_decode_page(struct cursor answer, struct purse_page *page)
{
	for (page->count = 0; answer.left > 0 && page->count < PURSE_LOG_PAGE; page->count++) {
		struct t104_receipt *const receipt = &page->receipts[page->count];

		if (!t104_take_receipt(&answer, receipt) || receipt->counter == 0)
			return T104_ERR_BAD_ANSWER;
	}
	return cursor_finished(&answer) ? T104_OK : T104_ERR_BAD_ANSWER;
}
