/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/ids.h"

#include "common/text.h"

#include <inttypes.h>

#define REFUND "refund"
#define REPLACEMENT "for"

void
id_format(char id[T104_ID_SIZE], const struct id_parts *parts)
{
	struct writer out = writer_over(id, T104_ID_SIZE);

	if (parts->counter != 0)
		writer_printf(&out, REFUND "-%s-%" PRIu32, parts->serial, parts->counter);
	else
		writer_printf(&out, REPLACEMENT "-%s", parts->serial);
	if (parts->ordinal > 1)
		writer_printf(&out, "-%u", parts->ordinal);
}

bool
id_parse(const char *id, struct id_parts *parts)
{
	struct cursor text = text_of(id);
	const struct cursor word = text_split(&text, "-");
	const bool refund = text_is(word, REFUND);
	uint64_t counter = 0;
	uint64_t ordinal = 1;

	if ((!refund && !text_is(word, REPLACEMENT)) ||
	    t104_parse_serial(text_split(&text, "-"), parts->serial) != T104_OK)
		return false;
	if (refund &&
	    (!text_to_number(text_split(&text, "-"), UINT32_MAX, &counter) || counter == 0))
		return false;
	if (text.left > 0 && (!text_to_number(text, ID_ORDINAL_MAX, &ordinal) || ordinal == 0))
		return false;
	parts->counter = (uint32_t)counter;
	parts->ordinal = (uint8_t)ordinal;
	return true;
}
