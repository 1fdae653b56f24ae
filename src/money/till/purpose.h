/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The ids of the loads for which a desk takes no cash. "refund-SERIAL-COUNTER" gives a payment
 * back, and "for-SERIAL" moves a card's balance to its replacement. An id serves one load, so where
 * it is used up, the same with "-2" to "-9" at its end follows.
 */
#ifndef TILL_IDS_H
#define TILL_IDS_H

#include "wallet/money.h"

enum { ID_ORDINAL_MAX = 9 };

struct id_parts {
	char serial[T104_SERIAL_LEN + 1];
	uint32_t counter; /* of the payment, or 0 for a replacement */
	uint8_t ordinal;  /* 1 for the id without an ending */
};

void id_format(char id[T104_ID_SIZE], const struct id_parts *parts);
/* Reads such an id, in either case. False for any other. */
bool id_parse(const char *id, struct id_parts *parts);

#endif
