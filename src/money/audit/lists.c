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
is_wanted(const struct audit *audit, const struct place *place)
{
	const char *const serial = audit->request->serial;
	const struct place card = place_of(serial != NULL ? serial : "", 0);

	return serial == NULL || place_same_card(&card, place);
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
show_finding(struct audit *audit, const struct flaw *flaw)
{
	struct books *const books = audit->books;
	struct finding *const findings =
	    with_room(audit, books->findings, books->findings_shown, sizeof(*findings));
	struct finding *finding;

	if (findings == NULL)
		return;
	books->findings = findings;
	finding = &findings[books->findings_shown++];
	*finding = (struct finding){ .kind = (enum finding_kind)flaw->key.kind,
		.till = flaw->key.till,
		.other_till = flaw->other_till,
		.counter = place_counter(&flaw->key.place),
		.missing = flaw->missing,
		.movement = (enum t104_transfer_kind)flaw->movement,
		.amount = flaw->amount };
	if (flaw->key.has_serial)
		place_serial(&flaw->key.place, finding->serial);
}

static void
list_findings(struct audit *audit)
{
	struct set *const flaws = &audit->evidence.flaws;

	set_sort(flaws);
	for (size_t kind = 0; kind < FINDING_KIND_COUNT; kind++) {
		const struct span span = span_of(flaws, &(uint8_t){ (uint8_t)kind }, 1);
		struct shortlist list = { FINDINGS_SHOWN };

		for (size_t i = span.first; i < span.end; i++) {
			const struct flaw *const flaw = set_at(flaws, i);

			if (flaw->closed || !is_wanted(audit, &flaw->key.place))
				continue;
			if (is_shown(audit, &list, flaw->key.till, flaw->movement))
				show_finding(audit, flaw);
			else
				audit->books->findings_left_out[kind][flaw->key.till]++;
		}
		audit->books->finding_count += list.count;
	}
}

static void
list_sale(struct listing *listing, const struct place *place, const struct listed_sale *sale,
    const struct attempt *attempt)
{
	static const enum sale_list_name list_for[] = {
		[VERDICT_OPEN] = LIST_OPEN,
		[VERDICT_MOVED] = LIST_SETTLED,
		[VERDICT_NOT_MOVED] = LIST_SETTLED,
		[VERDICT_REFUND_DUE] = LIST_REFUNDS,
		[VERDICT_REPAID] = LIST_SETTLED,
		[VERDICT_TAKEN_BACK] = LIST_SETTLED,
		[VERDICT_REPLACEMENT] = LIST_REPLACEMENTS,
	};
	struct audit *const audit = listing->audit;
	struct sale_list *const list = &audit->books->lists[list_for[sale->verdict]];
	struct listed_sale *shown;
	struct writer id;

	if (!is_wanted(audit, place))
		return;
	list->count++;
	audit->books->taken_back += sale->verdict == VERDICT_TAKEN_BACK;
	if (!is_shown(audit, &listing->shortlists[list_for[sale->verdict]], sale->till,
		(uint8_t)sale->kind) ||
	    (shown = with_room(audit, list->sales, list->shown, sizeof(*shown))) == NULL)
		return;
	list->sales = shown;
	shown += list->shown++;
	*shown = *sale;
	place_serial(place, shown->serial);
	shown->life = place_life(place);
	shown->counter = place_counter(place);
	id = writer_over(shown->id, sizeof(shown->id));
	writer_printf(&id, "%s", attempt != NULL && attempt->id != NULL ? attempt->id : "");
}

/* What is due is listed until it is settled, and anything else only in its own period. */
static void
list_claim(struct listing *listing, const struct claim *claim)
{
	const enum verdict verdict = claim_verdict(claim);
	struct attempt *const waiting = claim->cut_off ? find_waiting(listing->audit, claim) : NULL;

	if (waiting != NULL)
		waiting->kept = true;
	if (verdict != VERDICT_NONE &&
	    (verdict == VERDICT_REFUND_DUE || verdict != claim->verdict)) {
		const struct t104_receipt receipt = claim_receipt(claim);
		struct listed_sale sale = { .kind = receipt.kind,
			.verdict = verdict,
			.revoked = claim->revoked,
			.till = receipt.till,
			.amount = receipt.amount,
			.refund.amount = claim_due(claim),
			.seconds = receipt.seconds };

		memcpy(sale.sale, receipt.sale, T104_SALE_LEN);
		list_sale(listing, &claim->key.place, &sale, waiting);
	}
}

/* Any other receipt in its place proves that it moved nothing. */
static void
list_if_unmatched(struct listing *listing, struct attempt *attempt)
{
	const struct evidence *const evidence = &listing->audit->evidence;
	const struct place *const place = &attempt->key.place;
	const struct span taken = span_of(&evidence->claims, place, sizeof(*place));

	if (attempt->not_moved || evidence_closed_mark(evidence, place) != NULL)
		return;
	for (size_t i = taken.first; i < taken.end; i++)
		if (attempt_made(attempt, set_at(&evidence->claims, i)))
			return;
	attempt->kept = taken.first == taken.end;
	list_sale(listing, place,
	    &(struct listed_sale){ .kind = (enum t104_transfer_kind)attempt->key.kind,
		.verdict = attempt->kept ? VERDICT_OPEN : VERDICT_NOT_MOVED,
		.till = attempt->key.till,
		.amount = key_number(attempt->key.amount),
		.seconds = key_number(attempt->key.seconds) },
	    attempt);
}

/* Claims and attempts both start with their place, and are taken in that order. */
static void
list_sales(struct audit *audit)
{
	const struct evidence *const evidence = &audit->evidence;
	struct listing listing = { audit };
	const struct place *previous = NULL;

	for (size_t list = 0; list < LIST_COUNT; list++)
		listing.shortlists[list].limit = SALES_SHOWN;
	for (size_t claims = 0, attempts = 0;
	     claims + attempts < evidence->claims.count + evidence->attempts.count;) {
		const struct place *const claim = set_at(&evidence->claims, claims);
		const struct place *const attempt = set_at(&evidence->attempts, attempts);
		const bool is_claim = attempt == NULL ||
		    (claim != NULL && memcmp(claim, attempt, sizeof(*claim)) <= 0);
		const struct place *const place = is_claim ? claim : attempt;

		if (is_claim)
			list_claim(&listing, set_at(&evidence->claims, claims++));
		else
			list_if_unmatched(&listing, set_at(&evidence->attempts, attempts++));
		audit->books->cards += previous == NULL || !place_same_card(previous, place);
		audit->books->card.known |=
		    audit->request->serial != NULL && is_wanted(audit, place);
		previous = place;
	}
}

void
list_results(struct audit *audit)
{
	list_findings(audit);
	list_sales(audit);
}
