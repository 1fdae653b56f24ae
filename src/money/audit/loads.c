/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The loads that took in no cash, and those that repeat another. A receipt has only the hash of its
 * id, so we hash the id of every card and every payment, and look for loads that have it.
 */
#include "money/audit/steps.h"

#include <string.h>

enum { REPLACEMENTS_IN_A_ROW_MAX = 64 };

struct load {
	struct load_key {
		uint8_t sale[T104_SALE_LEN]; /* of a special id's plain form */
		uint8_t amount[sizeof(uint32_t)];
		uint8_t claim[sizeof(uint32_t)]; /* its index */
	} key;
	bool special;
	struct claim *payment; /* that it gives back, or NULL */
};

static struct claim *
claim_of(const struct audit *audit, const struct load *load)
{
	return set_at(&audit->evidence.claims, key_number(load->key.claim));
}

void
sale_of_id(struct audit *audit, const struct purpose *parts, uint8_t sale[T104_SALE_LEN])
{
	char id[T104_ID_SIZE];

	purpose_spell(parts, id);
	if (t104_sale_of(id, sale))
		return;
	memset(sale, 0, T104_SALE_LEN);
	audit->out_of_memory = true;
}

const struct claim *
find_replacement(const struct audit *audit, const struct place *card)
{
	const struct replaced_card *const replaced = set_find(&audit->replaced, card->serial);

	return replaced != NULL ? replaced->last_load : NULL;
}

/*
 * Tells whether any load has a special id, or one that no entry shows. A revoked desk's loads are
 * findings already, and settle nothing.
 */
static bool
collect_loads(struct audit *audit, struct set *loads)
{
	bool any_special = false;

	for (size_t i = 0; i < audit->evidence.claims.count; i++) {
		const struct claim *const claim = set_at(&audit->evidence.claims, i);
		const struct t104_receipt receipt = claim_receipt(claim);
		const struct special_id *id;
		struct load_key key;
		struct load *load;

		if (receipt.kind != T104_LOAD || claim->revoked || claim_rest(claim) == 0)
			continue;
		id = set_find(&audit->evidence.ids, receipt.sale);
		memcpy(key.sale, id != NULL ? id->plain : receipt.sale, T104_SALE_LEN);
		key_put(key.amount, sizeof(key.amount), receipt.amount);
		key_put(key.claim, sizeof(key.claim), i);
		if ((load = set_add(loads, &key)) != NULL)
			load->special = id != NULL;
		audit->out_of_memory |= load == NULL;
		any_special |= id != NULL || !claim->named;
	}
	set_sort(loads);
	return any_special;
}

/* Gives the loads under this id, and notes that it is spent even if no entry has its text. */
static struct span
find_loads(struct audit *audit, const struct set *loads, const struct purpose *parts)
{
	uint8_t sale[T104_SALE_LEN];
	struct purpose plain = *parts;
	struct span span;

	sale_of_id(audit, parts, sale);
	span = span_of(loads, sale, sizeof(sale));
	plain.ordinal = 1;
	for (size_t i = span.first; i < span.end; i++) {
		struct load *const load = set_at(loads, i);
		const struct t104_receipt receipt = claim_receipt(claim_of(audit, load));
		struct special_id *const id = set_add(&audit->evidence.ids, receipt.sale);

		load->special = true;
		audit->out_of_memory |= id == NULL;
		if (id != NULL) {
			sale_of_id(audit, &plain, id->plain);
			id->spent = true;
		}
	}
	return span;
}

static void
move_balance(struct audit *audit, const struct place *card, const struct load *load)
{
	struct replaced_card *const replaced = set_add(&audit->replaced, card->serial);
	struct claim *const claim = claim_of(audit, load);
	const struct claim **last;

	audit->out_of_memory |= replaced == NULL;
	if (replaced == NULL)
		return;
	claim->replaces = true;
	claim->offset = claim_rest(claim);
	replaced->moved += claim->offset;
	last =
	    place_same_card(&claim->key.place, card) ? &replaced->own_load : &replaced->last_load;
	if (*last == NULL || claim_receipt(claim).seconds >= claim_receipt(*last).seconds)
		*last = claim;
}

static void
find_replacements(struct audit *audit, const struct set *loads)
{
	const struct set *const claims = &audit->evidence.claims;

	for (size_t next = 0; next < claims->count;) {
		const struct place *const card = set_at(claims, next);
		struct purpose parts = { PURPOSE_REPLACES };

		next = span_of(claims, card->serial, SERIAL_BYTES).end;
		place_serial(card, parts.serial);
		for (parts.ordinal = 1; parts.ordinal <= ORDINAL_MAX; parts.ordinal++) {
			const struct span span = find_loads(audit, loads, &parts);

			for (size_t i = span.first; i < span.end; i++)
				move_balance(audit, card, set_at(loads, i));
		}
	}
}

/* The money must go back to the card that paid, after the payment, or to its replacement. */
static bool
may_give_back(const struct audit *audit, const struct claim *load, const struct claim *payment)
{
	const struct claim *holder = payment;

	if (place_same_account(&load->key.place, &payment->key.place))
		return load > payment;
	for (int i = 0; holder != NULL && i < REPLACEMENTS_IN_A_ROW_MAX; i++) {
		if (place_same_card(&holder->key.place, &load->key.place))
			return true;
		holder = find_replacement(audit, &holder->key.place);
	}
	return false;
}

/* Each life of a card has its own receipt with that counter. This says how likely one is meant. */
static int
likelihood(const struct claim *load, const struct claim *payment)
{
	if (payment == NULL)
		return -1;
	return 2 * claim_is_unearned(payment) +
	    place_same_account(&load->key.place, &payment->key.place);
}

/* Only a refund that we listed as due can have been given an ordinal. */
static void
find_repayments(struct audit *audit, const struct set *loads, struct claim *payment)
{
	const uint8_t ordinals = claim_is_unearned(payment) ? ORDINAL_MAX : 1;
	struct purpose parts = { PURPOSE_REPAYS, .counter = place_counter(&payment->key.place) };

	place_serial(&payment->key.place, parts.serial);
	for (parts.ordinal = 1; parts.ordinal <= ordinals; parts.ordinal++) {
		const struct span span = find_loads(audit, loads, &parts);

		for (size_t i = span.first; i < span.end; i++) {
			struct load *const load = set_at(loads, i);
			const struct claim *const claim = claim_of(audit, load);

			if (may_give_back(audit, claim, payment) &&
			    likelihood(claim, payment) > likelihood(claim, load->payment))
				load->payment = payment;
		}
	}
}

/* What a special load has beyond its purpose counts as loaded, so the desk answers for it. */
static void
apply_special_load(struct audit *audit, const struct load *load)
{
	struct claim *const claim = claim_of(audit, load);
	struct claim *const payment = load->payment;

	claim->kept = true;
	if (claim->replaces)
		return;
	if (payment == NULL) {
		report_claim(audit, FINDING_MISUSED_ID, claim, NO_TILL);
		return;
	}
	if (claim_rest(claim) > claim_rest(payment) && payment->refunded + payment->offset > 0)
		report_claim(audit, FINDING_REFUNDED_TWICE, payment, NO_TILL);
	else if (claim_rest(claim) > claim_rest(payment))
		report_claim(audit, FINDING_MISUSED_ID, claim, NO_TILL);
	claim->offset =
	    claim_rest(claim) < claim_rest(payment) ? claim_rest(claim) : claim_rest(payment);
	payment->offset += claim->offset;
	payment->kept = true;
	if (payment->handed_over && claim->offset > 0)
		report_claim(audit, FINDING_GOODS_AND_REFUND, payment, claim_receipt(claim).till);
}

/*
 * An id belongs to one load for each key, and on each card for all desks. But a purse that is
 * issued anew gets its opening load again, and a desk may number afresh after a closing.
 */
static bool
is_same_slip(const struct claim *a, const struct claim *b)
{
	if (place_same_card(&a->key.place, &b->key.place))
		return place_same_account(&a->key.place, &b->key.place);
	return !a->closed && !b->closed && claim_receipt(a).till == claim_receipt(b).till;
}

static void
check_slip(struct audit *audit, const struct set *loads, size_t index)
{
	const struct load *const load = set_at(loads, index);
	const struct claim *const claim = claim_of(audit, load);

	for (size_t i = index; i-- > 0;) {
		const struct load *const earlier = set_at(loads, i);
		const struct claim *const other = claim_of(audit, earlier);

		if (memcmp(earlier, load, offsetof(struct load_key, claim)) != 0)
			return;
		if (is_same_slip(other, claim)) {
			const bool in_order =
			    place_same_card(&other->key.place, &claim->key.place) ||
			    claim_receipt(other).seconds <= claim_receipt(claim).seconds;

			report_claim(audit, FINDING_LOADED_TWICE, in_order ? claim : other,
			    claim_receipt(other).till);
			return;
		}
	}
}

void
match_loads(struct audit *audit)
{
	struct set loads = { sizeof(struct load), sizeof(struct load_key) };
	bool any_special;

	set_free(&audit->replaced);
	audit->replaced = (struct set){ sizeof(struct replaced_card), SERIAL_BYTES };
	any_special = collect_loads(audit, &loads);
	find_replacements(audit, &loads);
	for (size_t i = 0; any_special && i < audit->evidence.claims.count; i++) {
		struct claim *const claim = set_at(&audit->evidence.claims, i);

		if (is_spending(claim_receipt(claim).kind))
			find_repayments(audit, &loads, claim);
	}
	for (size_t i = 0; i < loads.count; i++) {
		const struct load *const load = set_at(&loads, i);

		if (load->special)
			apply_special_load(audit, load);
		else
			check_slip(audit, &loads, i);
	}
	set_free(&loads);
}
