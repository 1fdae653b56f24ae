/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What a PIN, a timeout, an AID and the like may be. Nothing that fails here is ever sent. */
#include "card-t104/protocol/types.h"
#include "common/text.h"

enum { CODE_DIGITS = 6 };

static bool
pin_length_fits(struct cursor pin)
{
	return pin.left >= T104_PIN_MIN && pin.left <= T104_PIN_MAX;
}

enum t104_error
t104_check_pin(struct cursor pin)
{
	return pin_length_fits(pin) && text_is_printable(pin) ? T104_OK : T104_ERR_PIN_MALFORMED;
}

enum t104_error
t104_check_new_pin(struct cursor pin)
{
	if (!pin_length_fits(pin))
		return T104_ERR_NEW_PIN_LENGTH;
	return text_is_digits(pin) ? T104_OK : T104_ERR_NEW_PIN_DIGITS;
}

enum t104_error
t104_check_timeout(uint64_t seconds)
{
	return seconds >= T104_TIMEOUT_MIN && seconds < T104_TIMEOUT_NEVER ? T104_OK :
									     T104_ERR_TIMEOUT;
}

enum t104_error
t104_parse_timeout(struct cursor text, uint16_t *timeout)
{
	uint64_t seconds = T104_TIMEOUT_NEVER;

	text = text_trim(text);
	if (!text_is(text, "never") &&
	    (!text_to_number(text, UINT16_MAX, &seconds) || t104_check_timeout(seconds) != T104_OK))
		return T104_ERR_TIMEOUT;
	*timeout = (uint16_t)seconds;
	return T104_OK;
}

enum t104_error
t104_parse_aid(struct cursor text, struct t104_aid *aid)
{
	if (!text_to_bytes(text, aid->bytes, sizeof(aid->bytes), &aid->len) ||
	    aid->len < T104_AID_MIN)
		return T104_ERR_AID;
	return T104_OK;
}

bool
t104_same_aid(const struct t104_aid *a, const struct t104_aid *b)
{
	return cursor_equals(cursor_over(a->bytes, a->len), b->bytes, b->len);
}

enum t104_error
t104_parse_code(struct cursor text, uint32_t *code)
{
	uint8_t buffer[CODE_DIGITS];
	struct writer digits = writer_over(buffer, sizeof(buffer));
	uint64_t number = 0;

	for (text = text_trim(text); text.left > 0;) {
		const struct cursor group = text_split(&text, " \t-");

		writer_bytes(&digits, group.next, group.left);
	}
	/* Fewer digits are allowed, since a screen may leave out leading zeros. */
	if (digits.failed || !text_to_number(cursor_over(buffer, digits.len), UINT32_MAX, &number))
		return T104_ERR_CODE;
	*code = (uint32_t)number;
	return T104_OK;
}

enum t104_error
t104_parse_serial(struct cursor text, char serial[T104_SERIAL_LEN + 1])
{
	struct writer out = writer_over(serial, T104_SERIAL_LEN + 1);
	uint8_t bytes[T104_SERIAL_LEN / 2];

	if (!text_to_exact_bytes(text, bytes, sizeof(bytes)))
		return T104_ERR_SERIAL;
	writer_hex(&out, bytes, sizeof(bytes));
	return T104_OK;
}
