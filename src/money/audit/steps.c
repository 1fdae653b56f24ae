/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/audit/steps.h"

#include <stdlib.h>

struct audit
audit_new(const struct audit_request *request)
{
	return (struct audit){ request, evidence_new(), fingerprints_new(request->issuer),
		calloc(1, sizeof(struct books)) };
}

void
audit_release(struct audit *audit)
{
	evidence_free(&audit->evidence);
	fingerprints_free(&audit->fingerprints);
	set_free(&audit->accounts);
	free(audit->sales);
}

void
books_free(struct books *books)
{
	if (books == NULL)
		return;
	for (size_t list = 0; list < LIST_COUNT; list++)
		free(books->lists[list].sales);
	free(books->findings);
	free(books->card.history);
	free(books);
}

void *
audit_add(struct audit *audit, struct set *set, const void *key)
{
	void *const record = set_add(set, key);

	audit->out_of_memory |= record == NULL;
	return record;
}

struct noted_finding *
audit_note_finding(struct audit *audit, const struct finding_key *key)
{
	struct noted_finding *const noted = audit_add(audit, &audit->evidence.findings, key);

	if (noted != NULL)
		noted->other_till = NO_TILL;
	return noted;
}

void
audit_report_because(struct audit *audit, enum finding_kind kind, const struct known_receipt *known,
    const struct known_receipt *cause, uint8_t other_till)
{
	const struct t104_receipt receipt = known_decode(known);
	struct finding_key key = { (uint8_t)kind, known->key.at, true, receipt.till };
	struct noted_finding *noted;

	receipt_tag_end(&cause->key, key.tag_end);
	if ((noted = audit_note_finding(audit, &key)) == NULL)
		return;
	noted->other_till = other_till;
	noted->movement = (uint8_t)receipt.kind;
	noted->amount = receipt.amount;
}

void
audit_report(struct audit *audit, enum finding_kind kind, const struct known_receipt *known,
    uint8_t other_till)
{
	audit_report_because(audit, kind, known, known, other_till);
}
