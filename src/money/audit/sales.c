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
	uint32_t receipt; /* its index */
};

static struct known_receipt *
receipt_of(const struct audit *audit, size_t member)
{
	return evidence_receipt(&audit->evidence, audit->sales[member].receipt);
}

static struct sale_member
member_for(
    enum t104_transfer_kind kind, uint8_t till, const uint8_t sale[T104_SALE_LEN], size_t index)
{
	struct sale_member member = { .is_refund = t104_kind_refunds(kind),
		.receipt = (uint32_t)index };

	if (member.is_refund)
		kind = kind == T104_REFUND ? T104_PAY : T104_LOAD;
	member.key.kind = (uint8_t)kind;
	member.key.till = kind == T104_PAY ? till : T104_ISSUER_TILL;
	memcpy(member.key.sale, sale, T104_SALE_LEN);
	return member;
}

static int
compare_members(const void *left, const void *right)
{
	const struct sale_member *const a = left;
	const struct sale_member *const b = right;
	const int order = memcmp(&a->key, &b->key, sizeof(a->key));

	return order != 0 ? order : (a->receipt > b->receipt) - (a->receipt < b->receipt);
}

/* Gives an account's members as a sorted set. */
static struct set
sales_of(const struct audit *audit, const struct account *account)
{
	return (struct set){ sizeof(struct sale_member), sizeof(struct sale_key),
		.count = account->receipts.end - account->receipts.first,
		.records = (uint8_t *)&audit->sales[account->receipts.first] };
}

/* Visits each sale that has more to it than one payment, load or cash-out. */
static void
visit_sales(struct audit *audit, void (*visit)(struct audit *audit, struct span sale))
{
	for (size_t i = 0; audit->sales != NULL && i < audit->accounts.count; i++) {
		const struct account *const account = set_at(&audit->accounts, i);
		const struct set sales = sales_of(audit, account);
		const size_t base = account->receipts.first;

		for (struct span sale = { 0 }; sale.end < sales.count;) {
			sale = set_run(&sales, sale.end, sales.key_size);
			if (sale.end - sale.first > 1 || audit->sales[base + sale.first].is_refund)
				visit(audit, (struct span){ base + sale.first, base + sale.end });
		}
	}
}

/*
 * A refund whose original is missing, or was closed, cannot be checked. One that a thief made
 * counts only against what the thief took.
 */
static void
match_refund(struct audit *audit, size_t first, size_t member)
{
	struct known_receipt *const refund = receipt_of(audit, member);
	uint32_t left = known_decode(refund).amount;
	bool has_original = false;

	for (size_t i = member; left > 0 && i-- > first;) {
		struct known_receipt *const original = receipt_of(audit, i);
		const uint32_t part = known_rest(original) < left ? known_rest(original) : left;

		if (audit->sales[i].is_refund || (refund->revoked && !original->revoked))
			continue;
		has_original = true;
		original->refunded += part;
		left -= part;
	}
	if (refund->revoked)
		refund->unexplained = left;
	else if (left > 0 && has_original)
		audit_report(audit, FINDING_REFUNDED_TWICE, refund, NO_TILL);
}

static void
match_refunds_of(struct audit *audit, struct span sale)
{
	for (size_t i = sale.first; i < sale.end; i++)
		if (audit->sales[i].is_refund)
			match_refund(audit, sale.first, i);
}

void
audit_match_refunds(struct audit *audit)
{
	free(audit->sales);
	audit->sales = calloc(audit->evidence.receipts.count + 1, sizeof(*audit->sales));
	audit->out_of_memory |= audit->sales == NULL;
	for (size_t i = 0; audit->sales != NULL && i < audit->accounts.count; i++) {
		const struct span span =
		    ((const struct account *)set_at(&audit->accounts, i))->receipts;

		for (size_t j = span.first; j < span.end; j++) {
			const struct t104_receipt receipt =
			    known_decode(evidence_receipt(&audit->evidence, j));

			audit->sales[j] = member_for(receipt.kind, receipt.till, receipt.sale, j);
		}
		qsort(&audit->sales[span.first], span.end - span.first, sizeof(*audit->sales),
		    compare_members);
	}
	visit_sales(audit, match_refunds_of);
}

/* A cut-off one is listed as a refund already, and loads are compared across cards elsewhere. */
static void
check_sale(struct audit *audit, struct span sale)
{
	const struct known_receipt *standing = NULL;
	bool kept = false;

	for (size_t i = sale.first; i < sale.end; i++)
		kept |= receipt_of(audit, i)->kept;
	for (size_t i = sale.first; i < sale.end; i++) {
		struct known_receipt *const known = receipt_of(audit, i);

		known->kept = kept;
		if (!t104_kind_spends(known_decode(known).kind) || known_rest(known) == 0 ||
		    known_is_unearned(known))
			continue;
		if (standing != NULL && known_decode(standing).amount == known_decode(known).amount)
			audit_report(audit, FINDING_CHARGED_TWICE, known, NO_TILL);
		standing = known;
	}
}

void
audit_check_sales(struct audit *audit)
{
	visit_sales(audit, check_sale);
}

bool
audit_has_sale(const struct audit *audit, const struct attempt *attempt)
{
	const struct account *const account = account_at(audit, &attempt->key.at);
	const struct sale_member sought = member_for(
	    (enum t104_transfer_kind)attempt->key.kind, attempt->key.till, attempt->key.sale, 0);
	struct set sales;
	struct span span;

	if (account == NULL || audit->sales == NULL)
		return false;
	sales = sales_of(audit, account);
	span = set_span(&sales, &sought.key, sizeof(sought.key));
	for (size_t i = span.first; i < span.end; i++)
		if (audit->sales[account->receipts.first + i].is_refund == sought.is_refund)
			return true;
	return false;
}
