/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Amounts and receipts in the tool's output. */
#include "money/till/journal.h"
#include "tools/t104/tool.h"

enum { AMOUNT_KEY_MAX = 32 };

static void
put_twins(json_t *object, const char *key, json_t *number, json_t *minor)
{
	char buffer[AMOUNT_KEY_MAX];
	struct writer minor_key = writer_over(buffer, sizeof(buffer));

	writer_printf(&minor_key, "%s_minor", key);
	(void)json_object_set_new(object, key, number);
	(void)json_object_set_new(object, buffer, minor);
}

void
put_amount(json_t *object, const char *key, uint64_t hundredths)
{
	const json_int_t minor = (json_int_t)hundredths;

	put_twins(object, key,
	    minor % T104_UNIT == 0 ? json_integer(minor / T104_UNIT) :
				     json_real((double)minor / T104_UNIT),
	    json_integer(minor));
}

void
put_no_amount(json_t *object, const char *key)
{
	put_twins(object, key, json_null(), json_null());
}

void
put_holder(const struct cli *cli, json_t *object, uint8_t till)
{
	if (station_name_of(cli, till)[0] != '\0')
		(void)json_object_set_new(
		    object, "station", cli_json_text(station_name_of(cli, till)));
	if (t104_desk_of(till) != 0)
		(void)json_object_set_new(object, "desk", json_integer(t104_desk_of(till)));
}

void
put_receipt(json_t *object, const struct t104_receipt *receipt)
{
	(void)json_object_update_new(object,
	    json_pack("{ss si sI so}", "kind", entry_kind_name(receipt->kind), "till",
		receipt->till, "counter", (json_int_t)receipt->counter, "receipt",
		cli_json_hex(receipt->bytes, T104_RECEIPT_LEN)));
	put_amount(object, "amount", receipt->amount);
	put_amount(object, "balance", receipt->balance);
}
