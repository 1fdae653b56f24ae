/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* BER-TLV, as a card manager answers. */
#ifndef GLOBALPLATFORM_TLV_H
#define GLOBALPLATFORM_TLV_H

#include "common/cursor.h"

/* Splits off the next element's value. Its tag has one or two bytes. */
static inline struct cursor
tlv_next(struct cursor *list, uint16_t *tag)
{
	const uint8_t more_follows = 0x1F;

	*tag = cursor_u8(list);
	if ((*tag & more_follows) == more_follows)
		*tag = (uint16_t)(*tag << 8 | cursor_u8(list));
	return cursor_ber_value(list);
}

/* The value of the first element with this tag. It has failed if there is none. */
static inline struct cursor
tlv_find(struct cursor list, uint16_t wanted)
{
	while (list.left > 0) {
		uint16_t tag = 0;
		const struct cursor value = tlv_next(&list, &tag);

		if (tag == wanted)
			return value;
	}
	return (struct cursor){ .failed = true };
}

#endif
