/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/purpose.h"

#include "common/text.h"
#include "wallet/purse/receipt.h"

#include <inttypes.h>
#include <string.h>

static const char *const words[] = { [PURPOSE_REPAYS] = "refund", [PURPOSE_REPLACES] = "for" };

static bool
read_account(struct cursor text, struct purpose *purpose)
{
	uint8_t bytes[sizeof(purpose->life)] = { 0 };
	struct cursor life = cursor_over(bytes, sizeof(bytes));

	if (t104_parse_serial(text_split(&text, "."), purpose->serial) != T104_OK)
		return false;
	purpose->names_life = text.left > 0;
	if (purpose->names_life && !text_to_exact_bytes(text, bytes, sizeof(bytes)))
		return false;
	purpose->life = cursor_u16(&life);
	return true;
}

struct purpose
purpose_of(const char *id)
{
	const struct purpose cash = { PURPOSE_CASH };
	struct cursor text = text_of(id);
	const struct cursor word = text_split(&text, "-");
	const bool repays = text_is(word, words[PURPOSE_REPAYS]);
	struct purpose purpose = { repays ? PURPOSE_REPAYS : PURPOSE_REPLACES };
	uint64_t counter = 0;
	uint64_t ordinal = 1;

	if (!text_is(word, words[purpose.kind]) || !read_account(text_split(&text, "-"), &purpose))
		return cash;
	if (repays &&
	    (!text_to_number(text_split(&text, "-"), UINT32_MAX, &counter) || counter == 0))
		return cash;
	if (text.left > 0 && (!text_to_number(text, ORDINAL_MAX, &ordinal) || ordinal == 0))
		return cash;
	purpose.counter = (uint32_t)counter;
	purpose.ordinal = (uint8_t)ordinal;
	return purpose;
}

struct purpose
purpose_for(enum purpose_kind kind, const char *serial, uint16_t life, uint32_t counter)
{
	struct purpose purpose = { kind, .life = life, .counter = counter, .ordinal = 1 };

	memcpy(purpose.serial, serial, sizeof(purpose.serial));
	return purpose;
}

bool
purpose_next_id(struct purpose *purpose)
{
	if (purpose->ordinal++ < ORDINAL_MAX)
		return true;
	purpose->ordinal = 1;
	purpose->names_life = !purpose->names_life;
	return purpose->names_life;
}

static struct writer
spell_start(const struct purpose *purpose, char id[T104_ID_SIZE])
{
	struct writer out = writer_over(id, T104_ID_SIZE);

	writer_printf(&out, "%s-%s", words[purpose->kind], purpose->serial);
	return out;
}

void
purpose_spell_start(const struct purpose *purpose, char start[T104_ID_SIZE])
{
	(void)spell_start(purpose, start);
}

void
purpose_spell(const struct purpose *purpose, char id[T104_ID_SIZE])
{
	struct writer out = spell_start(purpose, id);

	if (purpose->names_life)
		writer_printf(&out, ".%04X", purpose->life);
	if (purpose->kind == PURPOSE_REPAYS)
		writer_printf(&out, "-%" PRIu32, purpose->counter);
	if (purpose->ordinal > 1)
		writer_printf(&out, "-%u", purpose->ordinal);
}

bool
purpose_sale(const struct purpose *purpose, uint8_t sale[T104_SALE_LEN])
{
	char id[T104_ID_SIZE];

	purpose_spell(purpose, id);
	return t104_sale_of(id, sale);
}

bool
purpose_fits_life(const struct purpose *purpose, uint16_t life)
{
	return !purpose->names_life || purpose->life == life;
}
