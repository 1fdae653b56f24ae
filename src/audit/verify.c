/* Telling the cards' own receipts from all others. */
#include "audit/steps.h"
#include "card-t104/protocol/receipt.h"

struct card_key {
	struct place card;
	struct secret *key;
	EVP_MAC_CTX *hmac;
};

static void
report_flaws(const struct set *flaws, struct books *books)
{
	for (size_t i = 0; i < flaws->count; i++) {
		const struct flaw *const flaw = set_at(flaws, i);
		struct finding finding = finding_at(&flaw->place, flaw->till);

		if (!flaw->has_serial)
			finding.serial[0] = '\0';
		books_add_finding(books, (enum finding_kind)flaw->kind, &finding);
	}
}

/* An entry that was altered does not make its receipt false, so that still counts. */
static bool
check_claim(const struct claim *claim, const struct card_key *current, struct books *books)
{
	const struct t104_receipt receipt = claim_receipt(claim);
	const bool genuine = t104_receipt_is_genuine(&receipt, current->key, current->hmac);

	if (!genuine || claim->role == ROLE_MISBOOKED) {
		struct finding finding = finding_at(&claim->key.place, claim->till);

		if (genuine && receipt.till != claim->till)
			finding.other_till = receipt.till;
		books_add_finding(books, genuine ? FINDING_ALTERED : FINDING_FORGED, &finding);
	}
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

enum audit_result
verify(const struct audit_request *request, struct evidence *evidence, struct books *books)
{
	struct set *const claims = &evidence->claims;
	struct audit_progress progress = { .stage = AUDIT_VERIFYING, .total = claims->count };
	struct card_key current = { .hmac = crypto_hmac_new() };
	enum audit_result result = current.hmac != NULL ? AUDIT_OK : AUDIT_NO_MEMORY;
	size_t kept = 0;

	report_flaws(&evidence->flaws, books);
	for (; result == AUDIT_OK && progress.done < progress.total; progress.done++) {
		const struct claim *const claim = set_at(claims, progress.done);

		if (progress.done % PROGRESS_EVERY == 0 &&
		    !request->progress(&progress, request->context))
			result = AUDIT_STOPPED;
		else if (!turn_to_card(&current, request->issuer, &claim->key.place))
			result = AUDIT_NO_MEMORY;
		else if (check_claim(claim, &current, books))
			*(struct claim *)set_at(claims, kept++) = *claim;
	}
	secret_free(&current.key);
	crypto_hmac_free(current.hmac);
	claims->count = kept;
	return result;
}
