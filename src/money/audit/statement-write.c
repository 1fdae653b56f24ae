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
start_line(FILE *out, const char *word, const struct place *place)
{
	(void)fputs(word, out);
	print_hex(out, place->serial, sizeof(place->serial));
	(void)fprintf(out, " %u %" PRIu32, place_life(place), place_counter(place));
}

/* The next audit expects a journal from each of these, unless it is revoked by then. */
static void
print_tills(const struct books *books, FILE *out)
{
	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_account *const account = &books->tills[till];

		if (account->receipts == 0 && !account->missing)
			continue;
		(void)fprintf(out, "till %zu", till);
		print_amount(out, "owed", account_owed(account));
		print_amount(out, "cash", account_cash(account));
		(void)fputc('\n', out);
	}
}

static void
print_claim(FILE *out, const struct claim *claim)
{
	start_line(out, "receipt", &claim->key.place);
	print_hex(out, claim->key.receipt, T104_RECEIPT_LEN);
	(void)fprintf(
	    out, " %d", (claim->booked ? FLAG_BOOKED : 0) | (claim->revoked ? FLAG_REVOKED : 0));
	print_amount(out, "balance", claim_receipt(claim).balance);
	(void)fputc('\n', out);
}

static void
print_attempt(FILE *out, const struct attempt *attempt)
{
	const struct attempt_key *const key = &attempt->key;

	start_line(out, "open", &key->place);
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
print_flaw(FILE *out, const struct flaw *flaw)
{
	start_line(out, "finding", &flaw->key.place);
	(void)fprintf(out, " %u %u %u", flaw->key.kind, flaw->key.till, flaw->key.has_serial);
	print_hex(out, flaw->key.mark, MARK_LEN);
	(void)fputc('\n', out);
}

static void
print_id(FILE *out, const struct special_id *id)
{
	(void)fputs("id", out);
	print_hex(out, id->sale, sizeof(id->sale));
	print_hex(out, id->plain, sizeof(id->plain));
	(void)fprintf(out, " %d\n", id->spent);
}

static void
print_page(FILE *out, const struct page *page)
{
	start_line(out, "counted", &page->first);
	print_hex(out, page->marks, sizeof(page->marks));
	(void)fputc('\n', out);
}

void
statement_print(struct audit *audit, FILE *out)
{
	struct evidence *const evidence = &audit->evidence;

	(void)fprintf(out, STATEMENT_NAME " %d\nperiod %u %" PRId64 "\n", STATEMENT_VERSION,
	    audit->books->period, (int64_t)time(NULL));
	print_tills(audit->books, out);
	for (size_t i = 0; i < evidence->claims.count; i++) {
		const struct claim *const claim = set_at(&evidence->claims, i);

		audit->out_of_memory |= !evidence_close(evidence, claim);
		if (claim->kept)
			print_claim(out, claim);
	}
	for (size_t i = 0; i < evidence->attempts.count; i++)
		if (((const struct attempt *)set_at(&evidence->attempts, i))->kept)
			print_attempt(out, set_at(&evidence->attempts, i));
	for (size_t i = 0; i < evidence->flaws.count; i++)
		print_flaw(out, set_at(&evidence->flaws, i));
	set_sort(&evidence->ids);
	for (size_t i = 0; i < evidence->ids.count; i++)
		print_id(out, set_at(&evidence->ids, i));
	set_sort(&evidence->pages);
	for (size_t i = 0; i < evidence->pages.count; i++)
		print_page(out, set_at(&evidence->pages, i));
}
