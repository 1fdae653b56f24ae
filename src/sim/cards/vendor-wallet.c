/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/vendor-wallet.h"

#include "common/text.h"

#include <inttypes.h>

enum { TIME_LEN = 5, LIMIT = 1000, SLOT_MODULUS = 100000000, NOTICE = 1, TRANSFER = 2 };

enum wallet_status {
	LONG_DECIMAL = 0x6F32,
	SHORT_DECIMAL = 0x6F33,
	OVER_LIMIT = 0x6F61,
	NO_FUNDS = 0x6F62,
	NO_ACCESS = 0x6F65,
	LOG_FAILED = 0x6F67,
};

struct call {
	struct vendor_wallet *wallet;
	struct platform *platform;
	struct cursor self;
	const struct apdu *apdu;
	struct writer *reply;
};

void
vendor_wallet_install(struct vendor_wallet *wallet)
{
	(void)BLOB_SET(wallet->aid, cursor_over("CWMINIEWALLET", sizeof("CWMINIEWALLET")));
}

void
vendor_wallet_register(const struct vendor_wallet *wallet, struct platform *platform)
{
	/* The vendor's secret is random. Ours is never used: see log_in. */
	(void)openapi_create(platform, BLOB_CURSOR(wallet->aid), SECRET_PIN, text_of("000000"), 3);
}

static bool
registered(const struct call *call)
{
	return openapi_find(call->platform, call->self) != NULL;
}

/* Only the applet knows its secret, so its login cannot fail, and is taken as done. */
static struct cursor
log_in(const struct call *call)
{
	struct container *const container = openapi_find(call->platform, call->self);

	if (container == NULL)
		return cursor_over(NULL, 0);
	container->login = CHALLENGE_MET;
	return cursor_over(container->challenge, CHALLENGE_LEN);
}

static uint16_t
get_slot(const struct call *call, enum amount_slot slot, uint64_t *value)
{
	struct cursor text;

	if (openapi_get_amount(call->platform, call->self, log_in(call), slot, &text) != AMOUNT_OK)
		return NO_ACCESS;
	*value = 0;
	if (text.left == 0 || text_to_number(text, UINT32_MAX, value))
		return ISO_OK;
	return text.left == AMOUNT_TEXT_MAX ? LONG_DECIMAL : SHORT_DECIMAL;
}

static bool
set_slot(const struct call *call, enum amount_slot slot, uint64_t value)
{
	char buffer[AMOUNT_TEXT_MAX];
	struct writer text = writer_over(buffer, sizeof(buffer));
	struct cursor texts[SLOT_COUNT] = { 0 };

	writer_printf(&text, "%" PRIu64, value % SLOT_MODULUS);
	texts[slot] = text_of(buffer);
	return openapi_set_amounts(call->platform, call->self, log_in(call), texts, SLOT_BALANCE) ==
	    AMOUNT_OK;
}

static void
append(struct vendor_wallet *wallet, uint8_t type, struct cursor time, struct cursor text)
{
	struct writer entry = writer_over(wallet->log[wallet->entries].data, WALLET_ENTRY_MAX);

	writer_u8(&entry, type);
	writer_bytes(&entry, time.next, time.left);
	writer_bytes(&entry, text.next, text.left);
	wallet->log[wallet->entries++].len = entry.len;
}

static void
clear_log(struct vendor_wallet *wallet, struct cursor time)
{
	wallet->entries = 0;
	append(wallet, NOTICE, time, text_of("Log has been cleared."));
}

/* The applet's fault: on a full log it wipes, drops the entry and fails, with the money moved. */
static bool
record(struct vendor_wallet *wallet, uint8_t type, struct cursor time, const char *text)
{
	if (wallet->entries == WALLET_LOG_MAX) {
		clear_log(wallet, time);
		return false;
	}
	append(wallet, type, time, text_of(text));
	return true;
}

static uint16_t
load(const struct call *call, uint64_t balance, uint16_t amount)
{
	if (balance + amount > LIMIT)
		return OVER_LIMIT;
	return set_slot(call, SLOT_BALANCE, balance + amount) && set_slot(call, SLOT_PAYMENT, 0) &&
		set_slot(call, SLOT_LOADED, amount) ?
	    ISO_OK :
	    WALLET_WRITE_FAILED;
}

static uint16_t
pay(const struct call *call, uint64_t balance, uint16_t amount)
{
	uint64_t paid = 0;
	uint16_t sw;

	if (amount > balance)
		return NO_FUNDS;
	if ((sw = get_slot(call, SLOT_PAYMENT, &paid)) != ISO_OK)
		return sw;
	return set_slot(call, SLOT_BALANCE, balance - amount) &&
		set_slot(call, SLOT_PAYMENT, paid + amount) ?
	    ISO_OK :
	    WALLET_WRITE_FAILED;
}

static uint16_t
transfer(const struct call *call, bool loading)
{
	struct cursor data = call->apdu->data;
	const uint16_t amount = cursor_u16(&data);
	char buffer[sizeof("+65535")];
	struct writer text = writer_over(buffer, sizeof(buffer));
	uint64_t balance = 0;
	uint16_t sw;

	if (data.left != TIME_LEN)
		return ISO_WRONG_LENGTH;
	if (!registered(call))
		return ISO_UNKNOWN;
	if (amount == 0 || amount > LIMIT)
		return OVER_LIMIT;
	if ((sw = get_slot(call, SLOT_BALANCE, &balance)) != ISO_OK ||
	    (sw = loading ? load(call, balance, amount) : pay(call, balance, amount)) != ISO_OK)
		return sw;
	writer_printf(&text, "%c%d", loading ? '+' : '-', amount);
	if (record(call->wallet, TRANSFER, data, buffer))
		return ISO_OK;
	return loading ? LOG_FAILED : WALLET_WRITE_FAILED;
}

static uint16_t
read_slot(const struct call *call)
{
	const uint8_t p2 = call->apdu->p2;
	uint64_t value = 0;
	uint16_t sw;

	if (p2 != 0x00 && p2 != 0x10 && p2 != 0x20)
		return ISO_UNKNOWN;
	if ((sw = get_slot(call, (enum amount_slot)(p2 >> 4), &value)) == ISO_OK)
		writer_big_endian(call->reply, value, 8);
	return sw == NO_ACCESS ? ISO_UNKNOWN : sw;
}

static uint16_t
read_log(const struct call *call)
{
	const struct vendor_wallet *const wallet = call->wallet;
	struct cursor data = call->apdu->data;
	const uint8_t wanted = cursor_u8(&data);
	size_t index = wanted;

	if (call->apdu->p2 == 0) {
		writer_u8(call->reply, (uint8_t)wallet->entries);
		return ISO_OK;
	}
	if (call->apdu->p2 > 2)
		return ISO_WRONG_P1P2;
	if (!cursor_finished(&data))
		return ISO_WRONG_LENGTH;
	if (call->apdu->p2 == 2) {
		for (index = wallet->entries;
		     index > 0 && wallet->log[index - 1].data[0] != wanted;)
			index--;
		if (index-- == 0)
			return ISO_UNKNOWN;
	}
	if (index >= wallet->entries)
		return ISO_NO_RECORD;
	writer_bytes(call->reply, wallet->log[index].data, wallet->log[index].len);
	return ISO_OK;
}

static uint16_t
reset(const struct call *call)
{
	const struct cursor time = call->apdu->data;

	if (time.left != TIME_LEN)
		return ISO_WRONG_LENGTH;
	if (call->apdu->p2 > 1)
		return ISO_WRONG_P1P2;
	if (call->apdu->p2 == 1) {
		clear_log(call->wallet, time);
		return ISO_OK;
	}
	if (!registered(call))
		return ISO_UNKNOWN;
	for (enum amount_slot slot = SLOT_BALANCE; slot < SLOT_COUNT; slot++)
		if (!set_slot(call, slot, 0))
			return OPENAPI_NO_GRANT;
	return record(call->wallet, NOTICE, time, "EWallet funds reset.") ? ISO_OK : ISO_UNKNOWN;
}

uint16_t
vendor_wallet_process(struct vendor_wallet *wallet, struct platform *platform,
    const struct apdu *apdu, struct writer *reply)
{
	const struct call call = { wallet, platform, BLOB_CURSOR(wallet->aid), apdu, reply };

	if (apdu->ins == 0xFF) {
		vendor_wallet_register(wallet, platform);
		return ISO_OK;
	}
	if (apdu->ins != 0x03)
		return ISO_WRONG_INS;
	switch (apdu->p1) {
	case 0x01:
		return transfer(&call, true);
	case 0x02:
		return transfer(&call, false);
	case 0x03:
		return read_slot(&call);
	case 0x04:
		return read_log(&call);
	case 0x0F:
		return reset(&call);
	default:
		return ISO_WRONG_P1P2;
	}
}
