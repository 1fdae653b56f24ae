/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the treasurer should do next, and how far one card's balance can be trusted. */
#include "money/audit/steps.h"

#include <stdlib.h>
#include <string.h>

/*
 * Any card's receipts can show that a journal is missing, and it may then hold any other card's.
 * Nobody can be asked for the journal of a till that was revoked.
 */
static enum doubt
find_missing_journals(const struct audit *audit)
{
	bool unseen[T104_NUMBERS] = { false };
	enum doubt doubt = DOUBT_NONE;

	for (size_t i = 0; i < audit->evidence.findings.count; i++) {
		const struct noted_finding *const noted = set_at(&audit->evidence.findings, i);
		const uint8_t kind = noted->key.kind;

		if (!noted->closed &&
		    (kind == FINDING_NO_JOURNAL || kind == FINDING_NOT_BOOKED ||
			kind == FINDING_GAP))
			doubt = DOUBT_OLD_JOURNAL;
		unseen[noted->key.till] |= !noted->closed && kind == FINDING_NO_JOURNAL;
	}
	for (size_t till = 0; till < T104_NUMBERS; till++) {
		struct till_report *const report = &audit->books->tills[till];

		report->missing = (unseen[till] || report->expected) && !report->has_entries &&
		    !t104_keys_revoked(audit->request->issuer, (uint8_t)till);
		if (report->missing)
			doubt = DOUBT_NO_JOURNAL;
	}
	return doubt;
}

/* A load that was cut off keeps its id, and must be finished on its own card. */
static bool
takes_id(const struct known_id *id, const struct advised_load *load)
{
	if (id == NULL || id->spent || id->amount == 0)
		return id == NULL || !id->spent;
	return id->amount == load->amount &&
	    (load->serial[0] == '\0' || strcmp(id->serial, load->serial) == 0);
}

/* Gives the load the first id that the desk's journal will take for it. */
static void
choose_id(struct audit *audit, struct purpose purpose, struct advised_load *load)
{
	for (; load->amount > 0 && purpose.ordinal <= ORDINAL_MAX; purpose.ordinal++) {
		uint8_t sale[T104_SALE_LEN] = { 0 };
		const struct known_id *id;

		audit->out_of_memory |= !purpose_sale(&purpose, sale);
		id = set_find(&audit->evidence.ids, sale);
		if (!takes_id(id, load))
			continue;
		purpose_spell(&purpose, load->id);
		if (id != NULL && id->amount != 0)
			memcpy(load->serial, id->serial, sizeof(load->serial));
		return;
	}
}

/* Gives the serial of the card that has this account's money now, which may be its own. */
static void
find_holder(
    const struct audit *audit, const struct account *account, char serial[T104_SERIAL_LEN + 1])
{
	for (size_t i = 0; i < audit->accounts.count && account_successor(audit, account) != NULL;
	     i++)
		account = account_successor(audit, account);
	position_serial(set_at(&audit->evidence.receipts, account->receipts.first), serial);
}

static void
advise_refund(struct audit *audit, struct listed_sale *sale)
{
	const struct position at =
	    position_of(sale->serial, t104_counter_field(sale->life, sale->counter));
	const struct span card = accounts_of_card(audit, &at);
	struct purpose purpose =
	    purpose_for(PURPOSE_REPAYS, sale->serial, sale->life, sale->counter);

	for (size_t i = card.first; i < card.end; i++) {
		const struct account *const account = set_at(&audit->accounts, i);

		if (account->life == sale->life)
			find_holder(audit, account, sale->refund.serial);
		else if (account->counter >= sale->counter)
			purpose.names_life = true;
	}
	choose_id(audit, purpose, &sale->refund);
}

/* True if a sale is open that would be the card's last. */
static bool
may_have_moved_on(const struct audit *audit, const struct position *card)
{
	const struct span attempts =
	    set_span(&audit->evidence.attempts, card->serial, SERIAL_BYTES);

	for (size_t i = attempts.first; i < attempts.end; i++) {
		const struct attempt *const attempt = set_at(&audit->evidence.attempts, i);
		const struct account *const account = account_at(audit, &attempt->key.at);

		if (attempt->kept &&
		    (account == NULL || account->counter < position_counter(&attempt->key.at)))
			return true;
	}
	return false;
}

/* What an earlier holder's replaced purse has left, or is due, is not this card's. */
static void
add_account(const struct audit *audit, const struct account *account, const struct account *newest,
    struct card_report *report)
{
	const bool same_holder = account_is_replaced(newest) || !account_is_replaced(account);

	report->moved += account->loaded_for;
	if (account != newest && same_holder)
		report->stranded += account->balance - account->moved;
	for (size_t i = account->receipts.first; i < account->receipts.end; i++) {
		const struct known_receipt *const known = evidence_receipt(&audit->evidence, i);

		report->history[report->receipts++] = known_decode(known);
		report->refunds_due += same_holder ? known_due(known) : 0;
	}
}

static void
advise_moves(
    struct audit *audit, const struct account *newest, bool has_older, struct card_report *report)
{
	struct purpose purpose =
	    purpose_for(PURPOSE_REPLACES, audit->request->serial, newest->life, 0);

	report->replacement.amount = report->stranded + newest->balance - newest->moved;
	if (account_is_replaced(newest)) {
		find_holder(audit, newest, report->replaced_by);
		memcpy(
		    report->replacement.serial, report->replaced_by, sizeof(report->replaced_by));
	} else {
		memcpy(report->restoration.serial, purpose.serial, sizeof(purpose.serial));
		report->restoration.amount = report->stranded;
		if (report->replacement.amount == 0)
			report->replacement.amount = report->refunds_due;
	}
	if (report->doubt >= DOUBT_WHICH_PURSE)
		return;
	/* If the books of this card are wrong already, a further load would add to that. */
	if (report->doubt == DOUBT_FINDINGS && account_is_replaced(newest))
		return;
	if (report->doubt != DOUBT_FINDINGS)
		choose_id(audit, purpose, &report->restoration);
	purpose.names_life = has_older && report->stranded == 0;
	choose_id(audit, purpose, &report->replacement);
}

static void
report_on_card(struct audit *audit, enum doubt doubt)
{
	struct card_report *const report = &audit->books->card;
	const struct position card = position_of(audit->request->serial, 0);
	const struct span receipts = set_span(&audit->evidence.receipts, card.serial, SERIAL_BYTES);
	const struct span accounts = accounts_of_card(audit, &card);
	const bool has_older = accounts.end - accounts.first > 1;
	const struct account *const newest =
	    accounts.end > accounts.first ? set_at(&audit->accounts, accounts.end - 1) : NULL;

	report->history = calloc(receipts.end - receipts.first + 1, sizeof(*report->history));
	audit->out_of_memory |= report->history == NULL;
	if (has_older && doubt < DOUBT_WHICH_PURSE &&
	    memcmp(set_at(&audit->accounts, accounts.end - 2),
		set_at(&audit->accounts, accounts.end - 1),
		offsetof(struct account_key, life)) == 0)
		doubt = DOUBT_WHICH_PURSE;
	if (doubt == DOUBT_NONE && may_have_moved_on(audit, &card))
		doubt = DOUBT_OPEN_SALE;
	if (doubt == DOUBT_NONE && audit->books->finding_count > 0)
		doubt = DOUBT_FINDINGS;
	report->doubt = doubt;
	if (report->history == NULL || newest == NULL)
		return;
	for (size_t i = accounts.first; i < accounts.end; i++)
		add_account(audit, set_at(&audit->accounts, i), newest, report);
	report->balance = newest->balance;
	advise_moves(audit, newest, has_older, report);
}

void
audit_advise(struct audit *audit)
{
	const struct sale_list *const refunds = &audit->books->lists[LIST_REFUNDS];
	const enum doubt doubt = find_missing_journals(audit);

	for (size_t i = 0; i < refunds->shown; i++)
		advise_refund(audit, &refunds->sales[i]);
	if (audit->request->serial != NULL)
		report_on_card(audit, doubt);
}
