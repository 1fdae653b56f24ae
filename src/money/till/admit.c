/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/admit.h"

#include "money/till/purpose.h"
#include "money/till/receipts.h"
#include "money/till/replaced.h"
#include "money/till/steps.h"

#include <string.h>

static bool
check_not_replaced(struct till *till, struct failure *error)
{
	struct replacement replacement;

	if (till_wallet_kind(till) != T104_PURSE)
		return true;
	if (!replacement_find(till, &replacement, error))
		return false;
	if (replacement.load.number == 0)
		return true;
	return failure_set_hinted(error, T104_ERR_BLOCKED_CARD,
	    "Keep this card. To use it again, delete its purse and issue it anew.",
	    "card %s was replaced: %s moved its balance to card %s; no money moved now",
	    till_serial(till), description_of(&replacement.load).text, replacement.load.serial);
}

static bool
check_not_repaid(struct till *till, const struct t104_transfer *wanted, struct failure *error)
{
	const struct t104_receipt *payment;
	struct card_log log;

	if (!repayment_is_meant(till->wallet, wanted))
		return true;
	if (!receipts_keep_log(till, &log, error))
		return false;
	if ((payment = repayment_find(wanted, &log)) != NULL)
		receipts_add_repayments(till, till_serial(till), payment, &log);
	return repayment_check(till_serial(till), wanted, &log, error);
}

/* Says whether the load's id and amount are those wanted, but for naming the life. */
static bool
has_other_spelling(const struct t104_transfer *load, const struct t104_transfer *wanted)
{
	const struct purpose given = purpose_of(load->id);
	const struct purpose asked = purpose_of(wanted->id);

	return given.names_life != asked.names_life && given.counter == asked.counter &&
	    given.ordinal == asked.ordinal && load->amount == wanted->amount;
}

static bool
check_other_spelling(struct till *till, const struct purpose *asked,
    const struct journal_entry *load, struct failure *error)
{
	const uint16_t life = load->transfer.before.life;
	struct journal_entry taken_back;
	struct card_log log;

	/* For a payment of the purse on the reader, its receipts have decided. */
	if (asked->names_life && asked->life == life && strcmp(asked->serial, load->serial) == 0)
		return true;
	if (!journal_find_sale(&till->journal, load->transfer.id, true, &taken_back, error))
		return false;
	if (taken_back.number != 0 && taken_back.state == ENTRY_DONE)
		return true;
	if (!receipts_keep_log(till, &log, error))
		return false;
	if (card_log_life(&log) != life)
		return true;
	return failure_set_hinted(error, T104_ERR_NOT_REFUNDABLE,
	    "If a new audit still lists this refund, add -2 to its id.",
	    "%s gave that payment back already; no money moved now", description_of(load).text);
}

/*
 * The audit names the life in a refund's id only once the card's next purse has reached the same
 * counter. Two pages may thus have two ids for one payment, which no purse shows any more.
 */
static bool
check_not_respelled(struct till *till, const struct t104_transfer *wanted, struct failure *error)
{
	const struct purpose asked = purpose_of(wanted->id);
	struct journal_entry load = { 0 };
	char start[T104_ID_SIZE];

	if (wanted->kind != T104_LOAD || asked.kind != PURPOSE_REPAYS ||
	    till_wallet_kind(till) != T104_PURSE)
		return true;
	purpose_spell_start(&asked, start);
	while (till_has_journal(till)) {
		if (!journal_next_load(&till->journal, start, load.number, &load, error))
			return false;
		if (load.number == 0)
			break;
		if (load.state != ENTRY_DONE || strcmp(load.serial, till_serial(till)) != 0 ||
		    !has_other_spelling(&load.transfer, wanted))
			continue;
		if (!check_other_spelling(till, &asked, &load, error))
			return false;
	}
	return true;
}

bool
admit_transfer(struct till *till, const struct t104_transfer *wanted, struct failure *error)
{
	if (files_station_is_revoked(till->files))
		return failure_set_hinted(error, T104_ERR_REVOKED,
		    "Have the office make a new one with \"t104-tool station add\".",
		    "the office has revoked %s", till->files->named[FILE_STATION].path);
	if (!till_check_blocklist(till, error))
		return false;
	if (!check_not_replaced(till, error))
		return false;
	if (!check_not_repaid(till, wanted, error))
		return false;
	return check_not_respelled(till, wanted, error);
}
