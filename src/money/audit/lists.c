/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The findings and the sales that the books show. Cutting a list short hides no till and no kind.
 */
#include "money/audit/steps.h"

#include <stdlib.h>
#include <string.h>

enum { MOVEMENTS = T104_LOAD_REFUND + 1 };

struct shortlist {
	size_t limit, count;
	bool seen[T104_NUMBERS][MOVEMENTS];
};

struct listing {
	struct audit *audit;
	struct shortlist shortlists[LIST_COUNT];
};

static bool
is_shown(const struct audit *audit, struct shortlist *list, uint8_t till, uint8_t movement)
{
	const bool first = !list->seen[till][movement];

	list->seen[till][movement] = true;
	return list->count++ < list->limit || first || audit->request->all;
}

static bool
is_wanted(const struct audit *audit, const struct position *at)
{
	const char *const serial = audit->request->serial;
	const struct position card = position_of(serial != NULL ? serial : "", 0);

	return serial == NULL || position_same_card(&card, at);
}

/* Makes room for one more element in an array that doubles. */
static void *
with_room(struct audit *audit, void *array, size_t count, size_t size)
{
	void *const larger =
	    (count & (count - 1)) == 0 ? reallocarray(array, 2 * count + 1, size) : array;

	audit->out_of_memory |= larger == NULL;
	return larger;
}

static void
show_finding(struct audit *audit, const struct noted_finding *noted)
{
	struct books *const books = audit->books;
	struct finding *const findings =
	    with_room(audit, books->findings, books->findings_shown, sizeof(*findings));
	struct finding *finding;

	if (findings == NULL)
		return;
	books->findings = findings;
	finding = &findings[books->findings_shown++];
	*finding = (struct finding){ .kind = (enum finding_kind)noted->key.kind,
		.till = noted->key.till,
		.other_till = noted->other_till,
		.counter = position_counter(&noted->key.at),
		.missing = noted->missing,
		.movement = (enum t104_transfer_kind)noted->movement,
		.amount = noted->amount };
	if (noted->key.has_serial)
		position_serial(&noted->key.at, finding->serial);
}

static void
list_findings(struct audit *audit)
{
	struct set *const all_noted = &audit->evidence.findings;

	set_sort(all_noted);
	for (size_t kind = 0; kind < FINDING_KIND_COUNT; kind++) {
		const struct span span = set_span(all_noted, &(uint8_t){ (uint8_t)kind }, 1);
		struct shortlist list = { FINDINGS_SHOWN };

		for (size_t i = span.first; i < span.end; i++) {
			const struct noted_finding *const noted = set_at(all_noted, i);

			if (noted->closed || !is_wanted(audit, &noted->key.at))
				continue;
			if (is_shown(audit, &list, noted->key.till, noted->movement))
				show_finding(audit, noted);
			else
				audit->books->findings_left_out[kind][noted->key.till]++;
		}
		audit->books->finding_count += list.count;
	}
}

static void
list_sale(struct listing *listing, const struct position *at, const struct listed_sale *sale,
    const struct attempt *attempt)
{
	static const enum sale_list_name list_for[] = {
		[VERDICT_OPEN] = LIST_OPEN,
		[VERDICT_MOVED] = LIST_SETTLED,
		[VERDICT_NOT_MOVED] = LIST_SETTLED,
		[VERDICT_MADE_LATER] = LIST_SETTLED,
		[VERDICT_UNTOLD_LOAD] = LIST_SETTLED,
		[VERDICT_REFUND_DUE] = LIST_REFUNDS,
		[VERDICT_REPAID] = LIST_SETTLED,
		[VERDICT_FINISHED_AND_REPAID] = LIST_SETTLED,
		[VERDICT_TAKEN_BACK] = LIST_TAKEN_BACK,
		[VERDICT_REPLACEMENT] = LIST_REPLACEMENTS,
	};
	struct audit *const audit = listing->audit;
	struct sale_list *const list = &audit->books->lists[list_for[sale->verdict]];
	struct listed_sale *shown;
	struct writer id;

	if (!is_wanted(audit, at))
		return;
	list->count++;
	if (!is_shown(audit, &listing->shortlists[list_for[sale->verdict]], sale->till,
		(uint8_t)sale->kind) ||
	    (shown = with_room(audit, list->sales, list->shown, sizeof(*shown))) == NULL)
		return;
	list->sales = shown;
	shown += list->shown++;
	*shown = *sale;
	position_serial(at, shown->serial);
	shown->life = position_life(at);
	shown->counter = position_counter(at);
	id = writer_over(shown->id, sizeof(shown->id));
	writer_printf(&id, "%s", attempt != NULL && attempt->id != NULL ? attempt->id : "");
}

enum verdict
audit_verdict(const struct audit *audit, const struct known_receipt *known)
{
	const struct t104_receipt receipt = known_decode(known);

	if (known->replaces)
		return VERDICT_REPLACEMENT;
	if (known_due(known) > 0)
		return VERDICT_REFUND_DUE;
	if (known->repaid > 0 && t104_kind_spends(receipt.kind))
		return known_is_unearned(known) ? VERDICT_REPAID : VERDICT_FINISHED_AND_REPAID;
	if (receipt.kind == T104_LOAD_REFUND)
		return VERDICT_TAKEN_BACK;
	if (!known->cut_off)
		return VERDICT_NONE;
	if (receipt.kind == T104_LOAD && known->refunded < receipt.amount &&
	    evidence_purpose(&audit->evidence, &receipt).kind == PURPOSE_CASH)
		return VERDICT_UNTOLD_LOAD;
	return VERDICT_MOVED;
}

/* What is due is listed until it is settled, and anything else only in its own period. */
static void
list_receipt(struct listing *listing, const struct known_receipt *known)
{
	const struct evidence *const evidence = &listing->audit->evidence;
	const enum verdict verdict = audit_verdict(listing->audit, known);
	struct attempt *const waiting = known->cut_off ? evidence_waiting(evidence, known) : NULL;

	if (waiting != NULL)
		waiting->kept = true;
	if (verdict != VERDICT_NONE &&
	    (verdict == VERDICT_REFUND_DUE || verdict != known->verdict_before)) {
		const struct t104_receipt receipt = known_decode(known);
		struct listed_sale sale = { .kind = receipt.kind,
			.verdict = verdict,
			.revoked = known->revoked,
			.till = receipt.till,
			.amount = receipt.amount,
			.refund.amount = known_due(known),
			.seconds = receipt.seconds };

		if (known->replaces) {
			const struct purpose purpose = evidence_purpose(evidence, &receipt);

			memcpy(sale.replaces, purpose.serial, sizeof(sale.replaces));
		}
		list_sale(listing, &known->key.at, &sale, waiting);
	}
}

/* Any other receipt at its position proves that it moved nothing. */
static void
list_if_unmatched(struct listing *listing, struct attempt *attempt)
{
	const struct audit *const audit = listing->audit;
	const struct position *const at = &attempt->key.at;
	const struct span taken = set_span(&audit->evidence.receipts, at, sizeof(*at));
	enum verdict verdict = VERDICT_OPEN;

	if (attempt->not_moved || fingerprints_have(&audit->fingerprints, at))
		return;
	for (size_t i = taken.first; i < taken.end; i++)
		if (attempt_made(attempt, evidence_receipt(&audit->evidence, i)))
			return;
	attempt->kept = taken.first == taken.end;
	if (!attempt->kept)
		verdict = audit_has_sale(audit, attempt) ? VERDICT_MADE_LATER : VERDICT_NOT_MOVED;
	list_sale(listing, at,
	    &(struct listed_sale){ .kind = (enum t104_transfer_kind)attempt->key.kind,
		.verdict = verdict,
		.till = attempt->key.till,
		.amount = key_number(attempt->key.amount),
		.seconds = key_number(attempt->key.seconds) },
	    attempt);
}

/* Receipts and attempts both start with their position, and are taken in that order. */
static void
list_sales(struct audit *audit)
{
	const struct evidence *const evidence = &audit->evidence;
	struct listing listing = { audit };
	const struct position *previous = NULL;

	for (size_t list = 0; list < LIST_COUNT; list++)
		listing.shortlists[list].limit = SALES_SHOWN;
	for (size_t receipts = 0, attempts = 0;
	     receipts + attempts < evidence->receipts.count + evidence->attempts.count;) {
		const struct position *const receipt = set_at(&evidence->receipts, receipts);
		const struct position *const attempt = set_at(&evidence->attempts, attempts);
		const bool is_receipt = attempt == NULL ||
		    (receipt != NULL && memcmp(receipt, attempt, sizeof(*receipt)) <= 0);
		const struct position *const at = is_receipt ? receipt : attempt;

		if (is_receipt)
			list_receipt(&listing, set_at(&evidence->receipts, receipts++));
		else
			list_if_unmatched(&listing, set_at(&evidence->attempts, attempts++));
		audit->books->cards += previous == NULL || !position_same_card(previous, at);
		audit->books->card.known |= audit->request->serial != NULL && is_wanted(audit, at);
		previous = at;
	}
}

void
audit_list_results(struct audit *audit)
{
	list_findings(audit);
	list_sales(audit);
}
