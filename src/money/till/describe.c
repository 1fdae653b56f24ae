/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/describe.h"

#include "wallet/purse/keys.h"

#include <stdlib.h>
#include <time.h>

enum { SECONDS_PER_MINUTE = 60, MINUTES_PER_HOUR = 60 };

struct amount
amount_of(enum t104_wallet_kind wallet, uint64_t hundredths)
{
	struct amount amount;
	struct writer out = writer_over(amount.text, sizeof(amount.text));

	t104_print_amount(&out, wallet, hundredths);
	return amount;
}

struct amount
signed_amount_of(int64_t hundredths)
{
	struct amount amount;
	struct writer out = writer_over(amount.text, sizeof(amount.text));

	writer_printf(&out, "%s", hundredths < 0 ? "-" : "");
	t104_print_amount(&out, T104_PURSE, (uint64_t)llabs(hundredths));
	return amount;
}

struct tm
local_time(int64_t seconds)
{
	const time_t when = (time_t)seconds;
	struct tm local = { 0 };

	(void)localtime_r(&when, &local);
	return local;
}

struct moment
moment_of(int64_t seconds)
{
	const struct tm local = local_time(seconds);
	struct moment moment = { "" };

	(void)strftime(moment.text, sizeof(moment.text), "%Y-%m-%d %H:%M:%S", &local);
	return moment;
}

struct moment
moment_with_zone(int64_t seconds)
{
	const struct tm local = local_time(seconds);
	const long minutes = labs(local.tm_gmtoff) / SECONDS_PER_MINUTE;
	struct moment moment = { "" };
	struct writer out = writer_over(moment.text, sizeof(moment.text));

	out.len = strftime(moment.text, sizeof(moment.text), "%Y-%m-%dT%H:%M:%S", &local);
	writer_printf(&out, "%c%02ld:%02ld", local.tm_gmtoff < 0 ? '-' : '+',
	    minutes / MINUTES_PER_HOUR, minutes % MINUTES_PER_HOUR);
	return moment;
}

struct description
description_of(const struct journal_entry *entry)
{
	static const char *const nouns[] = { [T104_LOAD] = "load",
		[T104_PAY] = "payment",
		[T104_RESET] = "reset",
		[T104_REFUND] = "refund",
		[T104_CASH_OUT] = "cash-out",
		[T104_LOAD_REFUND] = "load's refund" };
	const struct t104_transfer *const transfer = &entry->transfer;
	struct description description;
	struct writer out = writer_over(description.text, sizeof(description.text));

	writer_printf(&out, "the %s of %s at %s", nouns[transfer->kind],
	    amount_of(transfer->wallet, transfer->amount).text, moment_of(transfer->seconds).text);
	if (transfer->id[0] != '\0')
		writer_printf(&out, " (id \"%s\")", transfer->id);
	if (transfer->receipt.counter != 0 && transfer->receipt.till != transfer->till) {
		writer_printf(&out, " by ");
		t104_print_holder(&out, transfer->receipt.till);
	}
	return description;
}
