/* The audit's findings, as people and programs are shown them. */
#include "tool/audit/audit.h"

#include <inttypes.h>

enum { FINDING_TEXT_MAX = 256 };

/* The words stand after "receipt N", and before the other till's number. */
static const struct {
	const char *code, *words, *other_till;
} kinds[FINDING_KIND_COUNT] = {
	[FINDING_FORGED] = { "forged", "is forged or was altered", NULL },
	[FINDING_ALTERED] = { "altered", "has an entry that was altered", "the receipt is from" },
	[FINDING_NO_RECEIPT] = { "no-receipt", "is not in the entry that books it", NULL },
	[FINDING_CLONE] = { "clone", "was made twice, so the card is cloned", "the other is from" },
	[FINDING_GAP] = { "gap", "is in no journal", "the one before is from" },
	[FINDING_BALANCE] = { "balance", "does not start from the balance before it",
	    "the one before is from" },
	[FINDING_NOT_BOOKED] = { "not-booked", "is not in this till's journal", "it was seen by" },
	[FINDING_NO_JOURNAL] = { "journal-not-given", "is from a till whose journal was not given",
	    "it was seen by" },
	[FINDING_REFUNDED_TWICE] = { "refunded-twice", "was given back more than once", NULL },
};

static void
describe(struct writer *out, enum finding_kind kind, const struct finding *finding)
{
	writer_printf(out, "card %s, till ", finding->serial[0] != '\0' ? finding->serial : "?");
	if (finding->till != NO_TILL)
		writer_printf(out, "%u", finding->till);
	else
		writer_printf(out, "?");
	writer_printf(out, ": receipt %" PRIu32 " %s", finding->counter, kinds[kind].words);
	if (finding->missing > 1)
		writer_printf(
		    out, ", nor is any up to %" PRIu32, finding->counter + finding->missing - 1);
	if (finding->other_till != NO_TILL)
		writer_printf(out, "; %s till %u", kinds[kind].other_till, finding->other_till);
}

static json_t *
till_json(uint8_t till)
{
	return till != NO_TILL ? json_integer(till) : json_null();
}

static void
show_finding(struct cli *cli, enum finding_kind kind, const struct finding *finding)
{
	char message[FINDING_TEXT_MAX];
	struct writer out = writer_over(message, sizeof(message));

	describe(&out, kind, finding);
	cli_say(cli, "  %s: %s\n", kinds[kind].code, message);
	cli_append(cli, "findings",
	    json_pack("{ss ss? so so sI ss}", "code", kinds[kind].code, "serial",
		finding->serial[0] != '\0' ? finding->serial : NULL, "till",
		till_json(finding->till), "other_till", till_json(finding->other_till), "counter",
		(json_int_t)finding->counter, "message", message));
}

static const char *
hint_for(const struct books *books)
{
	const struct findings *const findings = books->findings;

	if (books->receipts == 0 && findings[FINDING_FORGED].count > 0)
		return "No receipt is genuine. Are these the keys that issued the cards?";
	if (findings[FINDING_GAP].count > 0 || findings[FINDING_NOT_BOOKED].count > 0 ||
	    findings[FINDING_NO_JOURNAL].count > 0)
		return "First make sure that you gave the newest journal of every till and desk.";
	return NULL;
}

enum outcome
show_findings(struct cli *cli, const struct books *books)
{
	const size_t count = books_finding_count(books);

	cli_set(cli, "finding_count", json_integer((json_int_t)count));
	cli_set(cli, "findings", json_array());
	cli_say(cli, "\n%s\n", count == 0 ? "No findings." : "Findings:");
	for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++) {
		const struct findings *const findings = &books->findings[kind];

		for (size_t i = 0; i < findings->count && i < FINDINGS_KEPT; i++)
			show_finding(cli, kind, &findings->kept[i]);
		if (findings->count > FINDINGS_KEPT)
			cli_say(cli, "  %s: and %zu more\n", kinds[kind].code,
			    findings->count - FINDINGS_KEPT);
	}
	if (count == 0)
		return DONE;
	return cli_fail(cli, REFUSED, "findings", hint_for(books), "the audit has %zu finding%s",
	    count, count == 1 ? "" : "s");
}
