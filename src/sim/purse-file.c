/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/purse-file.h"

#include "common/text.h"

#include <inttypes.h>

static void
write_entry(struct writer *out, const char *list, size_t index, const uint8_t *bytes, size_t len)
{
	writer_printf(out, "purse-%s-%zu=", list, index);
	writer_hex(out, bytes, len);
	writer_printf(out, "\n");
}

static void
write_receipt(
    struct writer *out, const char *list, size_t index, const struct card_receipt *receipt)
{
	if (card_receipt_exists(receipt))
		write_entry(out, list, index, receipt->bytes, sizeof(receipt->bytes));
}

void
purse_file_write_lists(struct writer *out, const struct card_purse *purse)
{
	const char *separator = "";

	writer_printf(out, "purse-revoked=");
	for (size_t i = 0; i < COUNT_OF(purse->tills); i++) {
		if (purse->tills[i].revoked) {
			writer_printf(out, "%s%zu", separator, i);
			separator = ",";
		}
	}
	writer_printf(out, "\n");
	for (size_t i = 0; i < COUNT_OF(purse->tills); i++) {
		if (!card_purse_has_till(purse, i))
			continue;
		write_entry(out, "key", i, purse->tills[i].key, CARD_PURSE_KEY_LEN);
		write_receipt(out, "last", i, &purse->tills[i].last);
		if (purse->tills[i].takings != 0)
			writer_printf(
			    out, "purse-takings-%zu=%" PRIu32 "\n", i, purse->tills[i].takings);
	}
	for (size_t i = 0; i < COUNT_OF(purse->ring); i++)
		write_receipt(out, "log", i, &purse->ring[i]);
}

static bool
read_revoked(struct cursor numbers, struct card_purse *purse)
{
	for (size_t i = 0; i < COUNT_OF(purse->tills); i++)
		purse->tills[i].revoked = false;
	while (numbers.left > 0) {
		uint64_t till = 0;

		if (!text_to_number(text_trim(text_split(&numbers, ",")), UINT8_MAX, &till) ||
		    till == 0)
			return false;
		purse->tills[till].revoked = true;
	}
	return true;
}

static bool
read_receipt(struct cursor text, struct card_receipt *receipt)
{
	return text_to_exact_bytes(text, receipt->bytes, sizeof(receipt->bytes));
}

bool
purse_file_read_list(struct cursor name, struct cursor value, struct card_purse *purse)
{
	struct cursor index = name;
	const struct cursor prefix = text_split(&index, "-");
	const struct cursor list = text_split(&index, "-");
	uint64_t i = 0;
	uint64_t takings = 0;

	if (text_is(name, "purse-revoked"))
		return read_revoked(value, purse);
	if (!text_is(prefix, "purse") || !text_to_number(index, UINT8_MAX, &i))
		return false;
	if (text_is(list, "key"))
		return text_to_exact_bytes(value, purse->tills[i].key, CARD_PURSE_KEY_LEN);
	if (text_is(list, "takings") && text_to_number(value, CARD_PURSE_AMOUNT_MAX, &takings)) {
		purse->tills[i].takings = (uint32_t)takings;
		return true;
	}
	if (text_is(list, "last"))
		return read_receipt(value, &purse->tills[i].last);
	return text_is(list, "log") && i < CARD_PURSE_RING && read_receipt(value, &purse->ring[i]);
}
