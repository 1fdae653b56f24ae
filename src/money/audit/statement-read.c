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

static struct position
take_position(struct cursor *line)
{
	struct position at = { 0 };
	uint16_t life;

	take_hex(line, at.serial, sizeof(at.serial));
	life = (uint16_t)take_number(line, UINT16_MAX);
	key_put(at.counter, sizeof(at.counter),
	    t104_counter_field(life, take_number(line, UINT32_MAX)));
	return at;
}

/* Gives NULL for a line that has failed, and without memory. */
static void *
add_from(struct audit *audit, struct set *set, const void *key, const struct cursor *line)
{
	return line->failed ? NULL : audit_add(audit, set, key);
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
read_receipt(struct audit *audit, struct cursor *line)
{
	const struct position card = take_position(line);
	uint8_t bytes[T104_RECEIPT_LEN] = { 0 };
	struct cursor fields = cursor_over(bytes, sizeof(bytes));
	struct t104_receipt receipt;
	struct receipt_key key;
	struct known_receipt *known;
	uint32_t flags;

	take_hex(line, bytes, sizeof(bytes));
	flags = take_number(line, FLAG_BOOKED | FLAG_REVOKED | FLAG_NAMED);
	if (!t104_take_receipt(&fields, &receipt) || receipt.counter == 0)
		line->failed = true;
	key = receipt_key_of(&card, &receipt);
	if ((known = add_from(audit, &audit->evidence.receipts, &key, line)) == NULL)
		return;
	known->closed = true;
	known->named = (flags & FLAG_NAMED) != 0;
	known->booked = (flags & FLAG_BOOKED) != 0;
	known->revoked = (flags & FLAG_REVOKED) != 0;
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
	struct attempt_key key = { take_position(line) };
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
	attempt = add_from(audit, &audit->evidence.attempts, &key, line);
	if (attempt == NULL || attempt->id != NULL || id[0] == '\0')
		return;
	attempt->id = strdup(id);
	audit->out_of_memory |= attempt->id == NULL;
}

static void
read_finding(struct audit *audit, struct cursor *line)
{
	struct finding_key key = { .at = take_position(line) };

	key.kind = (uint8_t)take_number(line, FINDING_KIND_COUNT - 1);
	key.till = (uint8_t)take_number(line, UINT8_MAX);
	key.has_serial = (uint8_t)take_number(line, 1);
	take_hex(line, key.tag_end, sizeof(key.tag_end));
	(void)add_from(audit, &audit->evidence.findings, &key, line);
}

static void
read_id(struct audit *audit, struct cursor *line)
{
	struct known_id read = { 0 };
	char text[T104_ID_SIZE];
	struct known_id *id;

	take_hex(line, read.sale, sizeof(read.sale));
	take_hex(line, read.first_sale, sizeof(read.first_sale));
	read.spent = take_number(line, 1) != 0;
	if (t104_parse_id(*line, text) == T104_OK)
		read.purpose = purpose_of(text);
	if ((id = add_from(audit, &audit->evidence.ids, read.sale, line)) != NULL)
		*id = read;
}

static void
read_page(struct audit *audit, struct cursor *line, bool keyed)
{
	const struct page_key key = { take_position(line), keyed };
	const size_t len = keyed ? FINGERPRINT_LEN : TAG_END_LEN;
	uint8_t bytes[PAGE_RECEIPTS * FINGERPRINT_LEN];
	struct fingerprint_page *page;

	take_hex(line, bytes, PAGE_RECEIPTS * len);
	page = add_from(audit, &audit->fingerprints.pages, &key, line);
	for (size_t i = 0; page != NULL && i < PAGE_RECEIPTS; i++)
		memcpy(page->prints[i], &bytes[i * len], len);
}

static void
read_fingerprints(struct audit *audit, struct cursor *line)
{
	read_page(audit, line, true);
}

static void
read_tag_ends(struct audit *audit, struct cursor *line)
{
	read_page(audit, line, false);
}

static bool
read_line(struct audit *audit, struct cursor line)
{
	static const struct {
		const char *word;
		void (*read)(struct audit *audit, struct cursor *line);
	} kinds[] = { { "closed", read_fingerprints }, { "counted", read_tag_ends },
		{ "receipt", read_receipt }, { "finding", read_finding }, { "open", read_attempt },
		{ "id", read_id }, { "till", read_till }, { "period", read_period } };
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
	    take_number(&first, STATEMENT_VERSION) == 0)
		return 1;
	for (size_t number = 2; text.left > 0; number++)
		if (!read_line(audit, text_split(&text, "\n")))
			return number;
	return 0;
}
