/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Telling the cards' own receipts from all others. */
#include "money/audit/steps.h"

enum { PROGRESS_EVERY = 1024 };

struct card_key {
	struct place card;
	struct secret *key;
	EVP_MAC_CTX *hmac;
};

/* An entry that was altered does not make its receipt false, so that still counts. */
static bool
check_claim(struct audit *audit, const struct claim *claim, const struct card_key *current)
{
	const struct t104_receipt receipt = claim_receipt(claim);
	const bool genuine = t104_receipt_is_genuine(&receipt, current->key, current->hmac);
	struct flaw_key key = { genuine ? FINDING_ALTERED : FINDING_FORGED, claim->key.place, true,
		claim->till };
	struct flaw *flaw;

	if (genuine && claim->role != ROLE_MISBOOKED)
		return true;
	claim_mark(&claim->key, key.mark);
	flaw = add_flaw(audit, &key);
	if (flaw != NULL && genuine && receipt.till != claim->till)
		flaw->other_till = receipt.till;
	return genuine;
}

static bool
turn_to_card(struct card_key *current, const struct t104_keys *issuer, const struct place *card)
{
	char serial[T104_SERIAL_LEN + 1];

	if (current->key != NULL && place_same_card(&current->card, card))
		return true;
	secret_free(&current->key);
	place_serial(card, serial);
	current->card = *card;
	current->key = t104_keys_audit_key(issuer, serial);
	return current->key != NULL;
}

/* The statement's own tag vouches for the receipts in it. */
bool
verify(struct audit *audit, struct failure *error)
{
	const struct audit_request *const request = audit->request;
	struct set *const claims = &audit->evidence.claims;
	struct audit_progress progress = { .stage = AUDIT_VERIFYING, .total = claims->count };
	struct card_key current = { .hmac = crypto_hmac_new() };
	bool ok = true;
	size_t kept = 0;

	if (current.hmac == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	for (; ok && progress.done < progress.total; progress.done++) {
		const struct claim *const claim = set_at(claims, progress.done);

		if (progress.done % PROGRESS_EVERY == 0 &&
		    !request->progress(&progress, request->context))
			ok = failure_set(error, T104_ERR_STOPPED, "the audit was interrupted");
		else if (!claim->closed &&
		    !turn_to_card(&current, request->issuer, &claim->key.place))
			ok = failure_set_code(error, T104_ERR_MEMORY);
		else if (claim->closed || check_claim(audit, claim, &current))
			*(struct claim *)set_at(claims, kept++) = *claim;
	}
	secret_free(&current.key);
	crypto_hmac_free(current.hmac);
	set_truncate(claims, kept);
	return ok;
}
