/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What every virtual applet works with. */
#ifndef SIM_CARDS_APDU_H
#define SIM_CARDS_APDU_H

#include "common/cursor.h"

#define BLOB(capacity)                                                                             \
	struct {                                                                                   \
		size_t len;                                                                        \
		uint8_t data[capacity];                                                            \
	}
#define BLOB_CURSOR(blob) cursor_over((blob).data, (blob).len)
/* False, with the blob unchanged, if the value does not fit. */
#define BLOB_SET(blob, value) blob_set((blob).data, sizeof((blob).data), &(blob).len, value)

enum { AID_MIN = 5, AID_MAX = 16, REPLY_MAX = 258 };

enum iso_status {
	ISO_OK = 0x9000,
	ISO_WRONG_LENGTH = 0x6700,
	ISO_SECURITY = 0x6982,
	ISO_BLOCKED = 0x6983,
	ISO_INVALID_DATA = 0x6984,
	ISO_CONDITIONS = 0x6985,
	ISO_NOT_ALLOWED = 0x6986,
	ISO_WRONG_DATA = 0x6A80,
	ISO_UNSUPPORTED = 0x6A81,
	ISO_NOT_FOUND = 0x6A82,
	ISO_NO_RECORD = 0x6A83,
	ISO_NO_MEMORY = 0x6A84,
	ISO_WRONG_P1P2 = 0x6A86,
	ISO_NO_REFERENCE = 0x6A88,
	ISO_WRONG_INS = 0x6D00,
	ISO_WRONG_CLA = 0x6E00,
	ISO_UNKNOWN = 0x6F00,
};

struct apdu {
	uint8_t cla, ins, p1, p2;
	struct cursor data;
	size_t le; /* 0 if absent, 256 for 00 */
};

/* Short APDUs only. */
bool apdu_parse(struct cursor bytes, struct apdu *apdu);
/* A SELECT by name may give only the start of the AID. */
bool apdu_selects(const struct apdu *apdu, struct cursor aid);
bool blob_set(uint8_t *data, size_t capacity, size_t *len, struct cursor value);

#endif
