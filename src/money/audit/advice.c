/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the treasurer should do next, and how far one card's balance can be trusted. */
#include "money/audit/steps.h"

#include <stdlib.h>
#include <string.h>

static bool
has_new_finding(const struct audit *audit, uint8_t kind, bool tills[T104_NUMBERS])
{
	const struct span span = span_of(&audit->evidence.flaws, &kind, sizeof(kind));
	bool any = false;

	for (size_t i = span.first; i < span.end; i++) {
		const struct flaw *const flaw = set_at(&audit->evidence.flaws, i);

		any |= !flaw->closed;
		tills[flaw->key.till] |= !flaw->closed;
	}
	return any;
}

/*
 * Any card's receipts can show that a journal is missing, and it may then hold any other card's.
 * Nobody can be asked for the journal of a till that was revoked.
 */
static enum doubt
find_missing_journals(const struct audit *audit)
{
	bool unseen[T104_NUMBERS] = { false };
	bool ignored[T104_NUMBERS] = { false };
	const bool has_holes = has_new_finding(audit, FINDING_NO_JOURNAL, unseen) ||
	    has_new_finding(audit, FINDING_NOT_BOOKED, ignored) ||
	    has_new_finding(audit, FINDING_GAP, ignored);

	for (size_t till = 0; till < T104_NUMBERS; till++) {
		struct till_account *const account = &audit->books->tills[till];

		account->missing = (unseen[till] || account->expected) && !account->has_entries &&
		    !t104_keys_revoked(audit->request->issuer, (uint8_t)till);
	}
	if (books_total(audit->books).missing)
		return DOUBT_NO_JOURNAL;
	return has_holes ? DOUBT_OLD_JOURNAL : DOUBT_NONE;
}

/* Gives the load the first id that the desk's journal will take for it. */
static void
choose_id(struct audit *audit, struct purpose parts, struct advised_load *load)
{
	const struct place card = place_of(load->serial, 0);

	for (parts.ordinal = 1; load->amount > 0 && parts.ordinal <= ORDINAL_MAX; parts.ordinal++) {
		uint8_t sale[T104_SALE_LEN];
		const struct special_id *id;

		sale_of_id(audit, &parts, sale);
		id = set_find(&audit->evidence.ids, sale);
		if (id == NULL || (!id->spent && id->amount == 0) ||
		    (!id->spent && id->amount == load->amount &&
			(load->serial[0] == '\0' ||
			    memcmp(id->serial, card.serial, SERIAL_BYTES) == 0))) {
			struct place begun = { 0 };

			purpose_spell(&parts, load->id);
			if (id != NULL && id->amount != 0) {
				memcpy(begun.serial, id->serial, SERIAL_BYTES);
				place_serial(&begun, load->serial);
			}
			return;
		}
	}
}

/* Gives the serial of the card that has taken over from this one, which may be the same. */
static void
find_successor(const struct audit *audit, const char *serial, char successor[T104_SERIAL_LEN + 1])
{
	struct place card = place_of(serial, 0);

	for (size_t i = 0; i < audit->replaced.count && find_replacement(audit, &card) != NULL; i++)
		card = find_replacement(audit, &card)->key.place;
	place_serial(&card, successor);
}

static void
advise_refund(struct audit *audit, struct listed_sale *sale)
{
	struct purpose parts = { PURPOSE_REPAYS, .counter = sale->counter };

	memcpy(parts.serial, sale->serial, sizeof(parts.serial));
	find_successor(audit, sale->serial, sale->refund.serial);
	choose_id(audit, parts, &sale->refund);
}

/* True if a sale is open that would be the card's last. */
static bool
may_have_moved_on(const struct audit *audit, const struct place *card)
{
	const struct evidence *const evidence = &audit->evidence;
	const struct span attempts = span_of(&evidence->attempts, card->serial, SERIAL_BYTES);

	for (size_t i = attempts.first; i < attempts.end; i++) {
		const struct attempt *const attempt = set_at(&evidence->attempts, i);
		const struct place *const place = &attempt->key.place;
		const struct claim *const next =
		    claim_at(&audit->evidence, set_seek(&evidence->claims, place, sizeof(*place)));

		if (attempt->kept && (next == NULL || !place_same_account(&next->key.place, place)))
			return true;
	}
	return false;
}

/*
 * Says how new an account is. Lives have no order of their own, so this goes by the desk's clock at
 * the first load. A purse of version 1 came first, and one that took over a balance came later.
 */
static int64_t
rank_of(const struct audit *audit, const struct claim *first)
{
	const struct replaced_card *const replaced =
	    set_find(&audit->replaced, first->key.place.serial);
	const bool took_over = replaced != NULL && replaced->own_load != NULL &&
	    place_same_account(&replaced->own_load->key.place, &first->key.place);

	return place_life(&first->key.place) == 0 ?
	    -1 :
	    2 * (int64_t)claim_receipt(first).seconds + took_over;
}

/* Finds the account that the card has now. False if two are equally likely. */
static bool
find_newest(const struct audit *audit, struct span claims, struct span *newest)
{
	int64_t best = INT64_MIN;
	bool tied = false;

	*newest = (struct span){ claims.first, claims.first };
	for (struct span account = *newest; account.end < claims.end; account.first = account.end) {
		const int64_t rank = rank_of(audit, claim_at(&audit->evidence, account.first));

		(void)last_of_account(audit, &account.end);
		if (rank >= best) {
			tied = rank == best;
			best = rank;
			*newest = account;
		}
	}
	return !tied;
}

static void
add_receipts(const struct audit *audit, struct span claims, struct card_report *report)
{
	for (size_t next = claims.first; next < claims.end;)
		report->stranded += claim_receipt(last_of_account(audit, &next)).balance;
	for (size_t i = claims.first; i < claims.end; i++) {
		report->history[report->receipts++] = claim_receipt(claim_at(&audit->evidence, i));
		report->refunds_due += claim_due(claim_at(&audit->evidence, i));
	}
}

static void
advise_moves(struct audit *audit, const struct place *card, struct card_report *report)
{
	const struct replaced_card *const replaced = set_find(&audit->replaced, card->serial);
	struct purpose parts = { PURPOSE_REPLACES };
	int64_t left;

	place_serial(card, parts.serial);
	report->moved = replaced != NULL ? replaced->moved : 0;
	left = report->stranded - report->moved;
	report->stranded = left > report->balance ? left - report->balance : 0;
	if (find_replacement(audit, card) != NULL) {
		find_successor(audit, parts.serial, report->replaced_by);
		memcpy(
		    report->replacement.serial, report->replaced_by, sizeof(report->replaced_by));
		report->replacement.amount = left;
	} else {
		memcpy(report->restoration.serial, parts.serial, sizeof(parts.serial));
		report->restoration.amount = report->stranded;
		report->replacement.amount = left > 0 ? left : report->refunds_due;
	}
	if (report->doubt >= DOUBT_WHICH_PURSE)
		return;
	choose_id(audit, parts, &report->replacement);
	/* If the books of this card are wrong already, a further load would add to that. */
	if (report->doubt != DOUBT_FINDINGS)
		choose_id(audit, parts, &report->restoration);
}

static void
report_on_card(struct audit *audit, enum doubt doubt)
{
	struct card_report *const report = &audit->books->card;
	const struct place card = place_of(audit->request->serial, 0);
	const struct span claims = span_of(&audit->evidence.claims, card.serial, SERIAL_BYTES);
	struct span newest;

	report->history = calloc(claims.end - claims.first + 1, sizeof(*report->history));
	if (report->history == NULL) {
		audit->out_of_memory = true;
		return;
	}
	if (!find_newest(audit, claims, &newest) && doubt < DOUBT_WHICH_PURSE)
		doubt = DOUBT_WHICH_PURSE;
	add_receipts(audit, (struct span){ claims.first, newest.first }, report);
	add_receipts(audit, (struct span){ newest.end, claims.end }, report);
	add_receipts(audit, newest, report);
	report->balance = report->receipts > 0 ? report->history[report->receipts - 1].balance : 0;
	report->doubt = doubt;
	if (report->doubt == DOUBT_NONE && may_have_moved_on(audit, &card))
		report->doubt = DOUBT_OPEN_SALE;
	if (report->doubt == DOUBT_NONE && audit->books->finding_count > 0)
		report->doubt = DOUBT_FINDINGS;
	advise_moves(audit, &card, report);
}

static void
name_old_cards(struct audit *audit)
{
	const struct sale_list *const list = &audit->books->lists[LIST_REPLACEMENTS];

	for (size_t i = 0; list->shown > 0 && i < audit->replaced.count; i++) {
		struct purpose parts = { PURPOSE_REPLACES, .ordinal = 1 };
		uint8_t plain[T104_SALE_LEN];
		struct place card = { 0 };

		memcpy(card.serial, set_at(&audit->replaced, i), SERIAL_BYTES);
		place_serial(&card, parts.serial);
		sale_of_id(audit, &parts, plain);
		for (size_t j = 0; j < list->shown; j++) {
			const struct special_id *const id =
			    set_find(&audit->evidence.ids, list->sales[j].sale);

			if (id != NULL && memcmp(id->plain, plain, sizeof(plain)) == 0)
				memcpy(list->sales[j].replaces, parts.serial, sizeof(parts.serial));
		}
	}
}

void
advise(struct audit *audit)
{
	const struct sale_list *const refunds = &audit->books->lists[LIST_REFUNDS];
	const enum doubt doubt = find_missing_journals(audit);

	for (size_t i = 0; i < refunds->shown; i++)
		advise_refund(audit, &refunds->sales[i]);
	name_old_cards(audit);
	if (audit->request->serial != NULL)
		report_on_card(audit, doubt);
}
