/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* From the lines of a statement to the evidence. A line is a cursor, and so remembers a failure. */
#include "common/text.h"
#include "money/audit/statement.h"

#include <stdlib.h>
#include <string.h>

static uint32_t
take_number(struct cursor *line, uint32_t max)
{
	uint64_t number = 0;

	if (text_to_number(text_split(line, " "), max, &number))
		return (uint32_t)number;
	line->failed = true;
	return 0;
}

static void
take_hex(struct cursor *line, void *bytes, size_t len)
{
	if (!text_to_exact_bytes(text_split(line, " "), bytes, len))
		line->failed = true;
}

static struct place
take_place(struct cursor *line)
{
	struct place place = { 0 };
	uint16_t life;

	take_hex(line, place.serial, sizeof(place.serial));
	life = (uint16_t)take_number(line, UINT16_MAX);
	key_put(place.counter, sizeof(place.counter),
	    t104_counter_field(life, take_number(line, UINT32_MAX)));
	return place;
}

/* Gives NULL for a line that has failed, and without memory. */
static void *
add_to(struct audit *audit, struct set *set, const void *key, const struct cursor *line)
{
	void *const record = line->failed ? NULL : set_add(set, key);

	audit->out_of_memory |= !line->failed && record == NULL;
	return record;
}

static void
read_period(struct audit *audit, struct cursor *line)
{
	audit->books->period = take_number(line, INT32_MAX) + 1;
	audit->books->since = take_number(line, UINT32_MAX);
}

/* The sums after the number are for people. */
static void
read_till(struct audit *audit, struct cursor *line)
{
	audit->books->tills[take_number(line, UINT8_MAX)].expected = true;
}

static void
read_claim(struct audit *audit, struct cursor *line)
{
	const struct place card = take_place(line);
	uint8_t bytes[T104_RECEIPT_LEN] = { 0 };
	struct cursor fields = cursor_over(bytes, sizeof(bytes));
	struct t104_receipt receipt;
	struct claim_key key;
	struct claim *claim;
	uint32_t flags;

	take_hex(line, bytes, sizeof(bytes));
	flags = take_number(line, FLAG_BOOKED | FLAG_REVOKED);
	if (!t104_take_receipt(&fields, &receipt) || receipt.counter == 0)
		line->failed = true;
	key = claim_key_of(&card, &receipt);
	if ((claim = add_to(audit, &audit->evidence.claims, &key, line)) == NULL)
		return;
	claim->closed = true;
	claim->booked = (flags & FLAG_BOOKED) != 0;
	claim->revoked = (flags & FLAG_REVOKED) != 0;
}

static uint8_t
take_kind(struct cursor *line)
{
	const uint32_t byte = take_number(line, UINT8_MAX);

	for (enum t104_transfer_kind kind = 0; kind <= T104_LOAD_REFUND; kind++)
		if (byte != 0 && receipt_kind_byte(kind) == byte)
			return (uint8_t)kind;
	line->failed = true;
	return 0;
}

static void
read_attempt(struct audit *audit, struct cursor *line)
{
	struct attempt_key key = { take_place(line) };
	uint8_t bytes[T104_ID_SIZE];
	char id[T104_ID_SIZE] = "";
	struct attempt *attempt;
	size_t len = 0;

	key.till = (uint8_t)take_number(line, UINT8_MAX);
	key.kind = take_kind(line);
	key_put(key.amount, sizeof(key.amount), take_number(line, T104_PURSE_AMOUNT_MAX));
	key_put(key.seconds, sizeof(key.seconds), take_number(line, UINT32_MAX));
	take_hex(line, key.sale, sizeof(key.sale));
	take_hex(line, key.number, sizeof(key.number));
	if (line->left > 0 &&
	    (!text_to_bytes(*line, bytes, sizeof(bytes), &len) ||
		t104_parse_id(cursor_over(bytes, len), id) != T104_OK))
		line->failed = true;
	attempt = add_to(audit, &audit->evidence.attempts, &key, line);
	if (attempt == NULL || attempt->id != NULL || id[0] == '\0')
		return;
	attempt->id = strdup(id);
	audit->out_of_memory |= attempt->id == NULL;
}

static void
read_flaw(struct audit *audit, struct cursor *line)
{
	struct flaw_key key = { .place = take_place(line) };

	key.kind = (uint8_t)take_number(line, FINDING_KIND_COUNT - 1);
	key.till = (uint8_t)take_number(line, UINT8_MAX);
	key.has_serial = (uint8_t)take_number(line, 1);
	take_hex(line, key.mark, sizeof(key.mark));
	(void)add_to(audit, &audit->evidence.flaws, &key, line);
}

static void
read_id(struct audit *audit, struct cursor *line)
{
	struct special_id read = { 0 };
	struct special_id *id;

	take_hex(line, read.sale, sizeof(read.sale));
	take_hex(line, read.plain, sizeof(read.plain));
	read.spent = take_number(line, 1) != 0;
	if ((id = add_to(audit, &audit->evidence.ids, read.sale, line)) != NULL)
		*id = read;
}

static void
read_page(struct audit *audit, struct cursor *line)
{
	struct page read = { take_place(line) };
	struct page *page;

	take_hex(line, read.marks, sizeof(read.marks));
	if ((page = add_to(audit, &audit->evidence.pages, &read.first, line)) != NULL)
		*page = read;
}

static bool
read_line(struct audit *audit, struct cursor line)
{
	static const struct {
		const char *word;
		void (*read)(struct audit *audit, struct cursor *line);
	} kinds[] = { { "counted", read_page }, { "receipt", read_claim }, { "finding", read_flaw },
		{ "open", read_attempt }, { "id", read_id }, { "till", read_till },
		{ "period", read_period } };
	const struct cursor word = text_split(&line, " ");

	for (size_t i = 0; i < COUNT_OF(kinds); i++)
		if (text_is(word, kinds[i].word)) {
			kinds[i].read(audit, &line);
			return !line.failed;
		}
	return false;
}

size_t
statement_parse(struct audit *audit, struct cursor text)
{
	struct cursor first = text_split(&text, "\n");

	if (!text_is(text_split(&first, " "), STATEMENT_NAME) ||
	    take_number(&first, UINT32_MAX) != STATEMENT_VERSION)
		return 1;
	for (size_t number = 2; text.left > 0; number++)
		if (!read_line(audit, text_split(&text, "\n")))
			return number;
	return 0;
}
