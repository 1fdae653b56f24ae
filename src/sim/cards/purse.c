/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* SELECT, and the checks that come before any command of the purse. */
#include "sim/cards/purse.h"

#include "common/ec.h"
#include "sim/cards/purse-issuing.h"
#include "sim/cards/purse-sale.h"
#include "sim/cards/purse-screen.h"

enum { CLASS = 0x80, STATUS_LEN = 27, STATUS_ADDED_LEN = 3 };

enum need { NOTHING, UNSEALED, ISSUING, SEALED, SALE };

static const struct instruction {
	uint16_t (*run)(const struct card_purse_call *call);
	enum need need;
	uint8_t ins, max_p1;
	uint8_t min_len, max_len, len_step;
	bool ends_sale;
	uint8_t only_version; /* or 0 */
} instructions[] = {
	{ card_purse_register, NOTHING, 0x34, 0, 0, UINT8_MAX, 1, false },
	{ card_purse_open, UNSEALED, 0x10, 0, K1_POINT_LEN, K1_POINT_LEN, 1, false },
	{ card_purse_put, ISSUING, 0x12, UINT8_MAX, 32, 208, CARD_PURSE_KEY_LEN, false, 1 },
	{ card_purse_put, ISSUING, 0x12, UINT8_MAX, 32, 224, CARD_PURSE_KEY_LEN, false, 2 },
	{ card_purse_seal, ISSUING, 0x14, 0, 37, 37, 1, false, 1 },
	{ card_purse_seal, ISSUING, 0x14, 0, 40, 40, 1, false, 2 },
	{ card_purse_begin, SEALED, 0x20, 0, 17, 17, 1, true, 1 },
	{ card_purse_begin, SEALED, 0x20, 0, 17, 25, CARD_PURSE_SALE_LEN, true, 2 },
	{ card_purse_redraw, SEALED, 0x36, 0, 0, UINT8_MAX, 1, false, 2 },
	{ card_purse_commit, SALE, 0x22, 0, 49, 49, 1, true },
	{ card_purse_display, SALE, 0x24, 0, 17, 23, 1, true },
	{ card_purse_log, SEALED, 0x32, CARD_PURSE_RING - 1, 17, 17, 1, false },
};

void
card_purse_install(struct card_purse *purse)
{
	*purse = (struct card_purse){
		.installed = true,
		.version = CARD_PURSE_VERSION,
		.serial.len = CARD_PURSE_SERIAL_LEN,
		.issuer.len = CARD_PURSE_ISSUER_LEN,
		.audit_key.len = CARD_PURSE_KEY_LEN,
	};
}

/* It lacks an algorithm, or in the last two steps memory, as the Java Card API would say it. */
static uint16_t
fail_to_start(const struct card_purse *purse, struct writer *reply)
{
	static const uint8_t no_algorithm[] = { 1, 0, 3 };
	static const uint8_t no_memory[][3] = { { 2, 0, 2 }, { 2, 0, 5 } };
	const uint32_t first = CARD_PURSE_START_STEPS - 1;

	if (purse->version == 1)
		return ISO_UNKNOWN;
	writer_u8(reply, (uint8_t)purse->version);
	writer_u8(reply, 2);
	writer_u8(reply, (uint8_t)purse->failing_step);
	writer_bytes(reply,
	    purse->failing_step < first ? no_algorithm : no_memory[purse->failing_step - first],
	    sizeof(no_algorithm));
	return ISO_OK;
}

uint16_t
card_purse_select(struct card_purse *purse, struct platform *platform, struct writer *reply)
{
	static const uint8_t unsealed[STATUS_LEN + STATUS_ADDED_LEN];

	purse->issuing.open = false;
	purse->sale.open = false;
	if (purse->failing_step != 0)
		return fail_to_start(purse, reply);
	writer_u8(reply, (uint8_t)purse->version);
	if (!purse->sealed) {
		writer_bytes(reply, unsealed, purse->version > 1 ? sizeof(unsealed) : STATUS_LEN);
		return ISO_OK;
	}
	if (!purse->mirrored)
		card_purse_mirror(purse, platform);
	writer_u8(reply, 1);
	writer_bytes(reply, purse->serial.data, purse->serial.len);
	writer_bytes(reply, purse->issuer.data, purse->issuer.len);
	writer_u8(reply, (uint8_t)purse->highest_till);
	writer_big_endian(reply, purse->balance, 4);
	writer_big_endian(reply, purse->payment, 4);
	writer_big_endian(reply, purse->load, 4);
	writer_u8(reply, (uint8_t)purse->mirrored);
	if (purse->version > 1) {
		writer_u8(reply, (uint8_t)purse->desks);
		writer_big_endian(reply, purse->life, 2);
	}
	return ISO_OK;
}

static const struct instruction *
find_instruction(uint32_t version, uint8_t ins)
{
	for (size_t i = 0; i < COUNT_OF(instructions); i++)
		if (instructions[i].ins == ins &&
		    (instructions[i].only_version == 0 || instructions[i].only_version == version))
			return &instructions[i];
	return NULL;
}

static bool
has(const struct card_purse *purse, enum need need)
{
	switch (need) {
	case UNSEALED:
		return !purse->sealed;
	case ISSUING:
		return !purse->sealed && purse->issuing.open;
	case SEALED:
		return purse->sealed;
	case SALE:
		return purse->sealed && purse->sale.open;
	default:
		return true;
	}
}

uint16_t
card_purse_process(struct card_purse *purse, struct platform *platform, const struct apdu *apdu,
    struct writer *reply)
{
	const struct card_purse_call call = { purse, platform, apdu->p1, apdu->data, reply };
	const struct instruction *const instruction = find_instruction(purse->version, apdu->ins);
	const size_t len = apdu->data.left;
	bool ready;

	if (apdu->cla != CLASS)
		return ISO_WRONG_CLA;
	if (purse->failing_step != 0)
		return ISO_CONDITIONS;
	if (instruction == NULL)
		return ISO_WRONG_INS;
	ready = has(purse, instruction->need);
	if (instruction->ends_sale)
		purse->sale.open = false;
	if (apdu->p1 > instruction->max_p1 || apdu->p2 != 0)
		return ISO_WRONG_P1P2;
	if (len < instruction->min_len || len > instruction->max_len ||
	    (len - instruction->min_len) % instruction->len_step != 0)
		return ISO_WRONG_LENGTH;
	return ready ? instruction->run(&call) : ISO_CONDITIONS;
}
