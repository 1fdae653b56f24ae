/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Telling the cards' own receipts from all others. */
#include "money/audit/steps.h"

enum { PROGRESS_EVERY = 1024 };

struct card_key {
	struct position card;
	struct secret *key;
	EVP_MAC_CTX *hmac;
};

/* An entry that was altered does not make its receipt false, so that still counts. */
static bool
check_receipt(
    struct audit *audit, const struct known_receipt *known, const struct card_key *current)
{
	const struct t104_receipt receipt = known_decode(known);
	const bool genuine = t104_receipt_is_genuine(&receipt, current->key, current->hmac);
	struct finding_key key = { genuine ? FINDING_ALTERED : FINDING_FORGED, known->key.at, true,
		known->till };
	struct noted_finding *noted;

	if (genuine && known->role != ROLE_MISBOOKED)
		return true;
	receipt_tag_end(&known->key, key.tag_end);
	noted = audit_note_finding(audit, &key);
	if (noted != NULL && genuine && receipt.till != known->till)
		noted->other_till = receipt.till;
	return genuine;
}

static bool
turn_to_card(struct card_key *current, const struct t104_keys *issuer, const struct position *card)
{
	char serial[T104_SERIAL_LEN + 1];

	if (current->key != NULL && position_same_card(&current->card, card))
		return true;
	secret_free(&current->key);
	position_serial(card, serial);
	current->card = *card;
	current->key = t104_keys_audit_key(issuer, serial);
	return current->key != NULL;
}

/* The statement's own tag vouches for the receipts in it. */
bool
audit_check_tags(struct audit *audit, struct failure *error)
{
	const struct audit_request *const request = audit->request;
	struct set *const receipts = &audit->evidence.receipts;
	struct audit_progress progress = { .stage = AUDIT_VERIFYING, .total = receipts->count };
	struct card_key current = { .hmac = crypto_hmac_new() };
	bool ok = true;
	size_t kept = 0;

	if (current.hmac == NULL)
		return failure_set_code(error, T104_ERR_MEMORY);
	for (; ok && progress.done < progress.total; progress.done++) {
		const struct known_receipt *const known = set_at(receipts, progress.done);

		if (progress.done % PROGRESS_EVERY == 0 &&
		    !request->progress(&progress, request->context))
			ok = failure_set(error, T104_ERR_STOPPED, "the audit was interrupted");
		else if (!known->closed && !turn_to_card(&current, request->issuer, &known->key.at))
			ok = failure_set_code(error, T104_ERR_MEMORY);
		else if (known->closed || check_receipt(audit, known, &current))
			*(struct known_receipt *)set_at(receipts, kept++) = *known;
	}
	secret_free(&current.key);
	crypto_hmac_free(current.hmac);
	set_truncate(receipts, kept);
	return ok;
}
