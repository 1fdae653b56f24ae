/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The receipts of one sale: a payment, load or cash-out, its refunds, and any repeat of it. */
#include "money/audit/steps.h"

#include <stdlib.h>
#include <string.h>

struct sale_member {
	struct sale_key {
		uint8_t sale[T104_SALE_LEN];
		uint8_t till; /* the desks share their ids, so all have the issuer's */
		uint8_t kind; /* a refund has that of what it gives back */
	} key;
	bool is_refund;
	bool starts_sale;
	uint32_t claim; /* its index */
};

static struct claim *
claim_of(const struct audit *audit, size_t member)
{
	return set_at(&audit->evidence.claims, audit->sales[member].claim);
}

static int
compare_members(const void *left, const void *right)
{
	const struct sale_member *const a = left;
	const struct sale_member *const b = right;
	const int order = memcmp(&a->key, &b->key, sizeof(a->key));

	return order != 0 ? order : (a->claim > b->claim) - (a->claim < b->claim);
}

static void
sort_account(struct audit *audit, struct span account)
{
	struct sale_member *const members = audit->sales;

	for (size_t i = account.first; i < account.end; i++) {
		const struct t104_receipt receipt =
		    claim_receipt(set_at(&audit->evidence.claims, i));

		members[i] = (struct sale_member){ .key = { .till = receipt.till,
						       .kind = (uint8_t)receipt.kind },
			.is_refund = t104_kind_refunds(receipt.kind),
			.claim = (uint32_t)i };
		if (members[i].is_refund)
			members[i].key.kind = receipt.kind == T104_REFUND ? T104_PAY : T104_LOAD;
		if (members[i].key.kind != T104_PAY)
			members[i].key.till = T104_ISSUER_TILL;
		memcpy(members[i].key.sale, receipt.sale, T104_SALE_LEN);
	}
	qsort(&members[account.first], account.end - account.first, sizeof(*members),
	    compare_members);
	for (size_t i = account.first; i < account.end; i++)
		members[i].starts_sale = i == account.first ||
		    memcmp(&members[i].key, &members[i - 1].key, sizeof(members[i].key)) != 0;
}

/* A sale that is one receipt and no refund has nothing to match. */
static void
visit_sales(struct audit *audit, void (*visit)(struct audit *audit, struct span sale))
{
	const size_t count = audit->sales != NULL ? audit->evidence.claims.count : 0;

	for (struct span sale = { 0 }; sale.first < count; sale.first = sale.end) {
		for (sale.end++; sale.end < count && !audit->sales[sale.end].starts_sale;)
			sale.end++;
		if (sale.end - sale.first > 1 || audit->sales[sale.first].is_refund)
			visit(audit, sale);
	}
}

/*
 * A refund whose original is missing, or was closed, cannot be checked. One that a thief made
 * counts only against what the thief took.
 */
static void
match_refund(struct audit *audit, size_t first, size_t member)
{
	struct claim *const refund = claim_of(audit, member);
	uint32_t left = claim_receipt(refund).amount;
	bool has_original = false;

	for (size_t i = member; left > 0 && i-- > first;) {
		struct claim *const original = claim_of(audit, i);
		const uint32_t part = claim_rest(original) < left ? claim_rest(original) : left;

		if (audit->sales[i].is_refund || (refund->revoked && !original->revoked))
			continue;
		has_original = true;
		original->refunded += part;
		left -= part;
	}
	if (refund->revoked)
		refund->offset = left;
	else if (left > 0 && has_original)
		report_claim(audit, FINDING_REFUNDED_TWICE, refund, NO_TILL);
}

static void
match_refunds_of(struct audit *audit, struct span sale)
{
	for (size_t i = sale.first; i < sale.end; i++)
		if (audit->sales[i].is_refund)
			match_refund(audit, sale.first, i);
}

void
match_refunds(struct audit *audit)
{
	const size_t count = audit->evidence.claims.count;

	free(audit->sales);
	audit->sales = calloc(count + 1, sizeof(*audit->sales));
	audit->out_of_memory |= audit->sales == NULL;
	for (struct span account = { 0 }; audit->sales != NULL && account.end < count;
	     account.first = account.end) {
		(void)last_of_account(audit, &account.end);
		sort_account(audit, account);
	}
	visit_sales(audit, match_refunds_of);
}

/* A cut-off one is listed as a refund already, and loads are compared across cards elsewhere. */
static void
find_double_charge(struct audit *audit, struct span sale)
{
	const struct claim *standing = NULL;

	for (size_t i = sale.first; i < sale.end && audit->sales[i].key.kind != T104_LOAD; i++) {
		const struct claim *const claim = claim_of(audit, i);

		if (audit->sales[i].is_refund || claim_rest(claim) == 0 || claim_is_unearned(claim))
			continue;
		if (standing != NULL &&
		    claim_receipt(standing).amount == claim_receipt(claim).amount)
			report_claim(audit, FINDING_CHARGED_TWICE, claim, NO_TILL);
		standing = claim;
	}
}

void
find_double_charges(struct audit *audit)
{
	visit_sales(audit, find_double_charge);
}

static void
keep_whole_sale(struct audit *audit, struct span sale)
{
	bool kept = false;

	for (size_t i = sale.first; i < sale.end; i++)
		kept |= claim_of(audit, i)->kept;
	for (size_t i = sale.first; i < sale.end; i++)
		claim_of(audit, i)->kept = kept;
}

void
keep_whole_sales(struct audit *audit)
{
	visit_sales(audit, keep_whole_sale);
}
