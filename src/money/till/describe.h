/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Amounts, times and entries in the words that messages use. */
#ifndef TILL_DESCRIBE_H
#define TILL_DESCRIBE_H

#include "money/till/journal.h"

#include <time.h>

struct amount {
	char text[T104_AMOUNT_TEXT_MAX];
};

struct moment {
	char text[sizeof("2026-03-01T12:30:05+01:00")];
};

struct description {
	char text[T104_ID_SIZE + 128];
};

struct amount amount_of(enum t104_wallet_kind wallet, uint64_t hundredths);
/* The same for a sum of the purse, which a refund of an earlier period can take below zero. */
struct amount signed_amount_of(int64_t hundredths);
/* Gives the local date and time of that many seconds since 1970. */
struct tm local_time(int64_t seconds);
/* The same as text. */
struct moment moment_of(int64_t seconds);
/* The same in the form of RFC 3339. */
struct moment moment_with_zone(int64_t seconds);
/* Names an entry, as in: the payment of 5 at 2026-03-01 12:30:05 (id "A7") */
struct description description_of(const struct journal_entry *entry);

#endif
