/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The audit's findings, as people and programs are shown them. */
#include "tools/t104/audit/audit.h"

#include <inttypes.h>

enum { FINDING_TEXT_MAX = 512 };

/* The words stand after "receipt N", and before the other till's name. */
static const struct {
	const char *code, *words, *other_till;
} kinds[FINDING_KIND_COUNT] = {
	[FINDING_FORGED] = { "forged", "is forged or was altered" },
	[FINDING_ALTERED] = { "altered", "has an entry that was altered", "the receipt is from" },
	[FINDING_NO_RECEIPT] = { "no-receipt", "is not in the entry that books it" },
	[FINDING_CLONE] = { "clone", "was made twice, so the card is cloned", "the other is from" },
	[FINDING_GAP] = { "gap", "is in no journal", "the one before is from" },
	[FINDING_BALANCE] = { "balance", "does not start from the balance before it",
	    "the one before is from" },
	[FINDING_NOT_BOOKED] = { "not-booked", "is not in this till's journal", "it was seen by" },
	[FINDING_NO_JOURNAL] = { "journal-not-given", "is from a till whose journal was not given",
	    "it was seen by" },
	[FINDING_REFUNDED_TWICE] = { "refunded-twice", "was given back more than once" },
	[FINDING_CHARGED_TWICE] = { "charged-twice", "repeats an earlier sale with the same id" },
	[FINDING_LOADED_TWICE] = { "loaded-twice", "repeats an earlier load with the same id",
	    "that is from" },
	[FINDING_MISUSED_ID] = { "misused-id",
	    "has the id of a refund or a replacement, and does not fit it" },
	[FINDING_REPLACED_CARD] = { "replaced-card", "was made after this card was replaced" },
	[FINDING_MOVED_TOO_MUCH] = { "moved-too-much", "leaves less than was moved off this card",
	    "it was moved by" },
	[FINDING_REVOKED] = { "after-revocation", "was made after the revocation" },
	[FINDING_GOODS_AND_REFUND] = { "goods-and-refund",
	    "was a finished sale, and a desk also gave it back", "the refund is from" },
	[FINDING_LOADED_AGAIN] = { "loaded-again",
	    "was cut off, and then loaded again under another id", "that is from" },
};

struct till_name
till_name_of(const struct cli *cli, uint8_t till)
{
	struct till_name name;
	struct writer out = writer_over(name.text, sizeof(name.text));

	if (station_name_of(cli, till)[0] != '\0')
		writer_printf(&out, "%s", station_name_of(cli, till));
	else if (till == NO_TILL || till == T104_ISSUER_TILL)
		writer_printf(&out, "till %s", till == NO_TILL ? "?" : "0");
	else
		t104_print_holder(&out, till);
	return name;
}

const char *
noun_for(enum t104_transfer_kind kind)
{
	return kind == T104_PAY ? "payment" : entry_kind_name(kind);
}

static void
describe(const struct cli *cli, struct writer *out, const struct finding *finding)
{
	const struct amount amount = amount_of(T104_PURSE, finding->amount);
	const bool is_gap = finding->kind == FINDING_GAP;

	writer_printf(out, "card %s, %s: receipt %" PRIu32,
	    finding->serial[0] != '\0' ? finding->serial : "?",
	    till_name_of(cli, finding->till).text, finding->counter);
	if (finding->amount > 0 && !is_gap)
		writer_printf(out, " (a %s of %s)", noun_for(finding->movement), amount.text);
	writer_printf(out, " %s", kinds[finding->kind].words);
	if (finding->missing > 1)
		writer_printf(
		    out, ", nor is any up to %" PRIu32, finding->counter + finding->missing - 1);
	if (finding->amount > 0 && is_gap)
		writer_printf(out, "; the balance %s by %s",
		    finding->movement == T104_LOAD ? "rose" : "fell", amount.text);
	if (finding->other_till != NO_TILL)
		writer_printf(out, "; %s %s", kinds[finding->kind].other_till,
		    till_name_of(cli, finding->other_till).text);
}

static json_t *
till_json(uint8_t till)
{
	return till != NO_TILL ? json_integer(till) : json_null();
}

static void
show_finding(struct cli *cli, const struct finding *finding)
{
	char message[FINDING_TEXT_MAX];
	struct writer out = writer_over(message, sizeof(message));
	json_t *object;

	describe(cli, &out, finding);
	cli_say(cli, "  %s: %s\n", kinds[finding->kind].code, message);
	if (!cli->json)
		return;
	object = json_pack("{ss ss? so so sI ss}", "code", kinds[finding->kind].code, "serial",
	    finding->serial[0] != '\0' ? finding->serial : NULL, "till", till_json(finding->till),
	    "other_till", till_json(finding->other_till), "counter", (json_int_t)finding->counter,
	    "message", message);
	put_holder(cli, object, finding->till);
	cli_append(cli, "findings", object);
}

static void
show_left_out(const struct cli *cli, const struct books *books, enum finding_kind kind)
{
	for (size_t till = 0; till < T104_NUMBERS; till++)
		if (books->findings_left_out[kind][till] > 0)
			cli_say(cli, "  %s: and %zu more of %s, which --all shows\n",
			    kinds[kind].code, books->findings_left_out[kind][till],
			    till_name_of(cli, (uint8_t)till).text);
}

static const char *
hint_for(const struct books *books)
{
	for (size_t i = 0; i < books->findings_shown; i++) {
		const enum finding_kind kind = books->findings[i].kind;

		if (kind == FINDING_FORGED && books->receipts == 0)
			return "No receipt is genuine. Are these the keys that issued the cards?";
		if (kind == FINDING_GAP || kind == FINDING_NOT_BOOKED || kind == FINDING_NO_JOURNAL)
			return "First make sure that the audit has the newest journal of every till and desk that is left.";
	}
	return NULL;
}

enum outcome
show_findings(struct cli *cli, const struct books *books)
{
	const size_t count = books->finding_count;

	cli_set(cli, "finding_count", json_integer((json_int_t)count));
	cli_set(cli, "findings", json_array());
	cli_say(cli, "\n%s\n", count == 0 ? "No findings." : "Findings:");
	for (size_t i = 0; i < books->findings_shown; i++) {
		const struct finding *const finding = &books->findings[i];

		show_finding(cli, finding);
		if (i + 1 == books->findings_shown || finding[1].kind != finding->kind)
			show_left_out(cli, books, finding->kind);
	}
	if (count == 0)
		return DONE;
	return cli_fail(cli, REFUSED, "findings", hint_for(books), "the audit has %zu finding%s",
	    count, count == 1 ? "" : "s");
}
