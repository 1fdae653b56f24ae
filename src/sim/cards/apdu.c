/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/apdu.h"

bool
apdu_parse(struct cursor bytes, struct apdu *apdu)
{
	*apdu = (struct apdu){ 0 };
	apdu->cla = cursor_u8(&bytes);
	apdu->ins = cursor_u8(&bytes);
	apdu->p1 = cursor_u8(&bytes);
	apdu->p2 = cursor_u8(&bytes);
	if (bytes.left > 1)
		apdu->data = cursor_take(&bytes, cursor_u8(&bytes));
	if (bytes.left == 1 && (apdu->le = cursor_u8(&bytes)) == 0)
		apdu->le = 256;
	return cursor_finished(&bytes);
}

bool
apdu_selects(const struct apdu *apdu, struct cursor aid)
{
	return apdu->cla == 0x00 && apdu->ins == 0xA4 && apdu->p1 == 0x04 &&
	    apdu->data.left >= AID_MIN &&
	    cursor_equals(cursor_take(&aid, apdu->data.left), apdu->data.next, apdu->data.left);
}

bool
blob_set(uint8_t *data, size_t capacity, size_t *len, struct cursor value)
{
	if (value.failed || value.left > capacity)
		return false;
	*len = value.left;
	cursor_copy(&value, data, value.left);
	return true;
}
