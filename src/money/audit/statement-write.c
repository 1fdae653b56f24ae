/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* From a finished audit to the lines of its statement. */
#include "money/audit/statement.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

static void
print_hex(FILE *out, const void *bytes, size_t len)
{
	char buffer[2 * T104_ID_SIZE + 1];
	struct writer hex = writer_over(buffer, sizeof(buffer));

	writer_hex(&hex, bytes, len);
	(void)fprintf(out, " %.*s", (int)hex.len, buffer);
}

static void
print_amount(FILE *out, const char *label, int64_t amount)
{
	char buffer[T104_AMOUNT_TEXT_MAX];
	struct writer text = writer_over(buffer, sizeof(buffer));

	t104_print_amount(&text, T104_PURSE, (uint64_t)(amount < 0 ? -amount : amount));
	(void)fprintf(out, " %s %s%s", label, amount < 0 ? "-" : "", buffer);
}

static void
start_line(FILE *out, const char *word, const struct position *at)
{
	(void)fputs(word, out);
	print_hex(out, at->serial, sizeof(at->serial));
	(void)fprintf(out, " %u %" PRIu32, position_life(at), position_counter(at));
}

/* The next audit expects a journal from each of these, unless it is revoked by then. */
static void
print_tills(const struct books *books, FILE *out)
{
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_sums sums = ledger_till(&books->ledger, (uint8_t)till);

		if (books->tills[till].receipts == 0 && !books->tills[till].missing)
			continue;
		(void)fprintf(out, "till %zu", till);
		print_amount(out, "owed", sums_owed(&sums));
		print_amount(out, "cash", sums_cash(&sums));
		(void)fputc('\n', out);
	}
}

static void
print_receipt(FILE *out, const struct known_receipt *known)
{
	start_line(out, "receipt", &known->key.at);
	print_hex(out, known->key.bytes, T104_RECEIPT_LEN);
	(void)fprintf(out, " %d",
	    (known->booked ? FLAG_BOOKED : 0) | (known->revoked ? FLAG_REVOKED : 0) |
		(known->named ? FLAG_NAMED : 0));
	print_amount(out, "balance", known_decode(known).balance);
	(void)fputc('\n', out);
}

static void
print_attempt(FILE *out, const struct attempt *attempt)
{
	const struct attempt_key *const key = &attempt->key;

	start_line(out, "open", &key->at);
	(void)fprintf(out, " %u %u %" PRIu32 " %" PRIu32, key->till,
	    receipt_kind_byte((enum t104_transfer_kind)key->kind), key_number(key->amount),
	    key_number(key->seconds));
	print_hex(out, key->sale, sizeof(key->sale));
	print_hex(out, key->number, sizeof(key->number));
	if (attempt->id != NULL)
		print_hex(out, attempt->id, strlen(attempt->id));
	(void)fputc('\n', out);
}

static void
print_finding(FILE *out, const struct noted_finding *noted)
{
	start_line(out, "finding", &noted->key.at);
	(void)fprintf(out, " %u %u %u", noted->key.kind, noted->key.till, noted->key.has_serial);
	print_hex(out, noted->key.tag_end, TAG_END_LEN);
	(void)fputc('\n', out);
}

static void
print_id(FILE *out, const struct known_id *id)
{
	char text[T104_ID_SIZE] = "";

	if (id->purpose.kind != PURPOSE_CASH)
		purpose_spell(&id->purpose, text);
	(void)fputs("id", out);
	print_hex(out, id->sale, sizeof(id->sale));
	print_hex(out, id->first_sale, sizeof(id->first_sale));
	(void)fprintf(out, " %d%s%s\n", id->spent, text[0] != '\0' ? " " : "", text);
}

static void
print_page(FILE *out, const struct fingerprint_page *page)
{
	const size_t len = page->key.keyed ? FINGERPRINT_LEN : TAG_END_LEN;
	uint8_t bytes[sizeof(page->prints)];

	for (size_t i = 0; i < PAGE_RECEIPTS; i++)
		memcpy(&bytes[i * len], page->prints[i], len);
	start_line(out, page->key.keyed ? "closed" : "counted", &page->key.first);
	print_hex(out, bytes, PAGE_RECEIPTS * len);
	(void)fputc('\n', out);
}

void
statement_print(struct audit *audit, FILE *out)
{
	struct evidence *const evidence = &audit->evidence;

	(void)fprintf(out, STATEMENT_NAME " %d\nperiod %u %" PRId64 "\n", STATEMENT_VERSION,
	    audit->books->period, (int64_t)time(NULL));
	print_tills(audit->books, out);
	for (size_t i = 0; i < evidence->receipts.count; i++) {
		const struct known_receipt *const known = set_at(&evidence->receipts, i);

		if (!known->closed)
			fingerprints_add(&audit->fingerprints, &known->key);
		if (known->kept)
			print_receipt(out, known);
	}
	for (size_t i = 0; i < evidence->attempts.count; i++)
		if (((const struct attempt *)set_at(&evidence->attempts, i))->kept)
			print_attempt(out, set_at(&evidence->attempts, i));
	for (size_t i = 0; i < evidence->findings.count; i++)
		print_finding(out, set_at(&evidence->findings, i));
	set_sort(&evidence->ids);
	for (size_t i = 0; i < evidence->ids.count; i++)
		print_id(out, set_at(&evidence->ids, i));
	set_sort(&audit->fingerprints.pages);
	for (size_t i = 0; i < audit->fingerprints.pages.count; i++)
		print_page(out, set_at(&audit->fingerprints.pages, i));
}
