/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/purse-screen.h"

#include <inttypes.h>
#include <string.h>

enum { SECRET_LEN = 32, RETRIES = 3 };

static bool
log_in(const struct card_purse *purse, struct platform *platform, uint8_t ticket[CHALLENGE_LEN])
{
	uint8_t buffer[SHA256_LEN];

	if (purse->secret.len == 0 ||
	    openapi_login(platform, card_purse_aid(), buffer) != LOGIN_CHALLENGE)
		return false;
	memcpy(ticket, buffer, CHALLENGE_LEN);
	(void)crypto_hmac_sha256(
	    purse->secret.data, purse->secret.len, ticket, CHALLENGE_LEN, buffer);
	return openapi_login(platform, card_purse_aid(), buffer) == LOGIN_OK;
}

static bool
take_container(struct card_purse *purse, struct platform *platform)
{
	(void)openapi_destroy(platform, card_purse_aid());
	purse->secret.len = SECRET_LEN;
	return crypto_random(purse->secret.data, SECRET_LEN) &&
	    openapi_create(
		platform, card_purse_aid(), SECRET_PASSWORD, BLOB_CURSOR(purse->secret), RETRIES);
}

uint16_t
card_purse_register(const struct card_purse_call *call)
{
	uint8_t ticket[CHALLENGE_LEN];

	writer_u8(call->reply,
	    log_in(call->purse, call->platform, ticket) ||
		take_container(call->purse, call->platform));
	return ISO_OK;
}

void
card_purse_mirror(struct card_purse *purse, struct platform *platform)
{
	const uint32_t amounts[SLOT_COUNT] = { purse->balance, purse->payment, purse->load };
	char buffers[SLOT_COUNT][AMOUNT_TEXT_MAX + 1];
	struct cursor texts[SLOT_COUNT];
	uint8_t ticket[CHALLENGE_LEN];

	for (size_t i = 0; i < SLOT_COUNT; i++) {
		struct writer text = writer_over(buffers[i], sizeof(buffers[i]));

		writer_printf(&text, "%" PRIu32 ".%02" PRIu32, amounts[i] / 100, amounts[i] % 100);
		texts[i] = cursor_over(text.data, text.len);
	}
	purse->mirrored = log_in(purse, platform, ticket) &&
	    openapi_set_amounts(platform, card_purse_aid(), cursor_over(ticket, sizeof(ticket)),
		texts, SLOT_BALANCE) == AMOUNT_OK;
}

uint16_t
card_purse_redraw(const struct card_purse_call *call)
{
	card_purse_mirror(call->purse, call->platform);
	writer_u8(call->reply, (uint8_t)call->purse->mirrored);
	return ISO_OK;
}

bool
card_purse_show(const struct card_purse *purse, struct platform *platform, struct cursor digits)
{
	uint8_t ticket[CHALLENGE_LEN];

	return log_in(purse, platform, ticket) &&
	    openapi_display(platform, card_purse_aid(), ticket, digits) == ISO_OK;
}
