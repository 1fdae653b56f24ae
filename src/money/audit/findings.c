/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Collecting the findings. */
#include "money/audit/steps.h"

struct flaw *
add_flaw(struct audit *audit, const struct flaw_key *key)
{
	struct flaw *const flaw = set_add(&audit->evidence.flaws, key);

	audit->out_of_memory |= flaw == NULL;
	if (flaw != NULL)
		flaw->other_till = NO_TILL;
	return flaw;
}

void
report_claim(
    struct audit *audit, enum finding_kind kind, const struct claim *claim, uint8_t other_till)
{
	const struct t104_receipt receipt = claim_receipt(claim);
	struct flaw_key key = { (uint8_t)kind, claim->key.place, true, receipt.till };
	struct flaw *flaw;

	claim_mark(&claim->key, key.mark);
	if ((flaw = add_flaw(audit, &key)) == NULL)
		return;
	flaw->other_till = other_till;
	flaw->movement = (uint8_t)receipt.kind;
	flaw->amount = receipt.amount;
}
