/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/issuer/log-line.h"

#include "common/crypto.h"
#include "common/text.h"

#include <inttypes.h>
#include <string.h>

#define SUM_FIELD " sum="

enum { SUM_LEN = 8 };

static const struct {
	const char *pin, *tried_at;
} pin_fields[PIN_ROLE_COUNT] = {
	[PIN_CURRENT] = { "pin", "pin-tried-at" },
	[PIN_OLD] = { "old-pin", "old-pin-tried-at" },
	[PIN_OTHER] = { "other-pin", "other-pin-tried-at" },
};

/* A PIN that a card came with may hold blanks. */
static void
write_escaped(struct writer *out, struct cursor text)
{
	while (text.left > 0) {
		const uint8_t c = cursor_u8(&text);

		if (c > ' ' && c <= '~' && c != '%')
			writer_u8(out, c);
		else
			writer_printf(out, "%%%02X", c);
	}
}

static bool
read_escaped(struct cursor text, struct writer *out, struct cursor *value)
{
	const size_t start = out->len;

	while (text.left > 0) {
		uint8_t c = cursor_u8(&text);

		if (c == '%' && !text_to_exact_bytes(cursor_take(&text, 2), &c, 1))
			return false;
		writer_u8(out, c);
	}
	*value = cursor_over(out->data + start, out->len - start);
	return !out->failed;
}

static void
write_pins(struct writer *out, const struct log_line *logged)
{
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++) {
		const uint8_t tried_at = logged->known.pins[role].tried_at;

		if (logged->pins[role].left == 0)
			continue;
		writer_printf(out, " %s=", pin_fields[role].pin);
		write_escaped(out, logged->pins[role]);
		if (tried_at != 0)
			writer_printf(out, " %s=%d", pin_fields[role].tried_at, tried_at);
	}
}

static void
write_load(struct writer *out, const struct t104_transfer *load)
{
	writer_printf(out, " amount=");
	t104_print_amount(out, load->wallet, load->amount);
	writer_printf(out, " balance=");
	t104_print_amount(out, load->wallet, load->before.balance);
	writer_printf(out, " entries=%" PRIu32 " time=", known_load_position(load));
	writer_hex(out, load->time, T104_TIME_LEN);
}

void
log_line_format(struct writer *out, const struct log_line *logged)
{
	const struct known_card *const known = &logged->known;
	const size_t start = out->len;
	uint8_t digest[SHA256_LEN] = { 0 };

	if (known_has_key(known)) {
		writer_printf(out, "key=");
		writer_hex(out, known->key, T104_KEY_LEN);
		writer_printf(out, " ");
	}
	writer_printf(out, "serial=");
	write_escaped(out, logged->serial);
	write_pins(out, logged);
	writer_printf(out, " state=%s", state_name(known->state));
	if (known->order[0] != '\0')
		writer_printf(out, " order=%s", known->order);
	if (known->state == STATE_LOADING || known->state == STATE_LOAD_UNKNOWN)
		write_load(out, &known->load);
	if (logged->imported)
		writer_printf(out, " imported=yes");
	if (!crypto_sha256(out->data + start, out->len - start, digest))
		out->failed = true;
	writer_printf(out, SUM_FIELD);
	writer_hex(out, digest, SUM_LEN);
	writer_printf(out, "\n");
}

/* Empty if the line has no such field. */
static struct cursor
field(struct cursor line, const char *name)
{
	while (line.left > 0) {
		struct cursor value = text_split(&line, " ");

		if (text_is(text_split(&value, "="), name))
			return value;
	}
	return text_of("");
}

static bool
read_bytes(struct cursor line, const char *name, uint8_t *out, size_t len)
{
	const struct cursor value = field(line, name);

	return value.left == 0 || text_to_exact_bytes(value, out, len);
}

static bool
read_pins(struct cursor line, struct writer *pin_text, struct log_line *logged)
{
	for (size_t role = 0; role < PIN_ROLE_COUNT; role++) {
		const struct cursor tried = field(line, pin_fields[role].tried_at);
		uint64_t tried_at = 0;

		if (!read_escaped(field(line, pin_fields[role].pin), pin_text, &logged->pins[role]))
			return false;
		if (tried.left > 0 && !text_to_number(tried, UINT8_MAX, &tried_at))
			return false;
		logged->known.pins[role].tried_at = (uint8_t)tried_at;
	}
	return logged->pins[PIN_CURRENT].left > 0;
}

static bool
read_load(struct cursor line, struct t104_transfer *load)
{
	const struct cursor amount = field(line, "amount");

	if (amount.left == 0)
		return true;
	return known_parse_load(amount, field(line, "balance"), field(line, "entries"), load) &&
	    read_bytes(line, "time", load->time, T104_TIME_LEN);
}

static bool
read_fields(struct cursor line, struct writer *pin_text, struct log_line *logged)
{
	struct known_card *const known = &logged->known;
	struct writer order = writer_over(known->order, sizeof(known->order) - 1);
	const struct cursor order_text = field(line, "order");

	*logged = (struct log_line){ .serial = field(line, "serial") };
	logged->imported = text_is(field(line, "imported"), "yes");
	writer_bytes(&order, order_text.next, order_text.left);
	return !order.failed && read_bytes(line, "key", known->key, T104_KEY_LEN) &&
	    read_pins(line, pin_text, logged) &&
	    state_from_name(field(line, "state"), &known->state) && read_load(line, &known->load);
}

enum log_line_result
log_line_parse(struct cursor line, struct writer *pin_text, struct log_line *logged)
{
	const size_t label_len = strlen(SUM_FIELD);
	uint8_t digest[SHA256_LEN];
	uint8_t sum[SUM_LEN];
	struct cursor fields;

	line = text_trim(line);
	if (line.left < label_len + 2 * sizeof(sum))
		return LOG_LINE_TORN;
	fields = cursor_take(&line, line.left - label_len - 2 * sizeof(sum));
	if (!cursor_equals(cursor_take(&line, label_len), SUM_FIELD, label_len) ||
	    !text_to_exact_bytes(line, sum, SUM_LEN))
		return LOG_LINE_TORN;
	if (!crypto_sha256(fields.next, fields.left, digest) || memcmp(digest, sum, SUM_LEN) != 0)
		return LOG_LINE_DAMAGED;
	return read_fields(fields, pin_text, logged) ? LOG_LINE_WHOLE : LOG_LINE_DAMAGED;
}
