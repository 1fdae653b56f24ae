/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "money/till/replaced.h"

#include "money/till/history.h"
#include "money/till/purpose.h"
#include "money/till/receipts.h"
#include "money/till/steps.h"

#include <string.h>

/*
 * With keys, the purse's log goes into the journal, and shows there how old this life is. A purse
 * without receipts holds nothing that could have been moved.
 */
static bool
read_life(struct till *till, uint16_t *life, struct failure *error)
{
	struct t104_purse_status status;
	struct card_log log;

	*life = NO_LIFE;
	if (till->wallet->keys == NULL) {
		if (wallet_inspect_purse(till->wallet, &status) == T104_OK && status.sealed)
			*life = status.life;
		return true;
	}
	if (!receipts_keep_log(till, &log, error))
		return error->code == T104_ERR_NO_PURSE || error->code == T104_ERR_NOT_ISSUED;
	*life = card_log_life(&log);
	return true;
}

/* A purse that was issued after the load is an ordinary one. The entries' order beats any clock. */
static bool
find_if_older(struct till *till, uint16_t life, const struct journal_entry *load, bool *older,
    struct failure *error)
{
	struct journal_entry entry = { 0 };
	bool knew_card = false;

	for (*older = false; !*older;) {
		if (!journal_next_of_card(
			&till->journal, till_serial(till), entry.number, &entry, error))
			return false;
		if (entry.number == 0)
			break;
		if (entry.transfer.wallet != T104_PURSE)
			continue;
		knew_card |= entry.number < load->number;
		*older = entry.transfer.before.life == life &&
		    (entry.number < load->number ||
			(entry.seen.counter != 0 &&
			    (knew_card ? entry.seen.seconds < load->transfer.seconds :
					 entry.seen.seconds <= load->transfer.seconds)));
	}
	return true;
}

static bool
add_load(struct till *till, uint16_t life, const struct journal_entry *load,
    struct replacement *replacement, struct failure *error)
{
	const struct purpose purpose = purpose_of(load->transfer.id);
	const bool onto_this =
	    strcmp(load->serial, till_serial(till)) == 0 && load->transfer.before.life == life;
	uint64_t amount = load->transfer.amount;
	struct journal_entry refund;
	bool covers = purpose.names_life && purpose.life == life;

	if (purpose.kind != PURPOSE_REPLACES || onto_this ||
	    !sale_may_have_moved(state_of_entry(load)))
		return true;
	if (!purpose.names_life && !find_if_older(till, life, load, &covers, error))
		return false;
	if (!journal_find_sale(&till->journal, load->transfer.id, true, &refund, error))
		return false;
	if (refund.number != 0 && refund.state == ENTRY_DONE)
		amount -= refund.transfer.amount;
	if (!covers || amount == 0)
		return true;
	replacement->load = *load;
	replacement->moved += load->state == ENTRY_DONE ? amount : 0;
	return true;
}

bool
replacement_find(struct till *till, struct replacement *replacement, struct failure *error)
{
	const struct purpose purpose = purpose_for(PURPOSE_REPLACES, till_serial(till), 0, 0);
	struct journal_entry load = { 0 };
	char id[T104_ID_SIZE];
	uint16_t life = 0;

	*replacement = (struct replacement){ 0 };
	purpose_spell_start(&purpose, id);
	for (bool first = true; till_has_journal(till); first = false) {
		if (!journal_next_load(&till->journal, id, load.number, &load, error))
			return till_survives(till, error);
		if (load.number == 0)
			break;
		if (first && !read_life(till, &life, error))
			return false;
		if (till_has_journal(till) && !add_load(till, life, &load, replacement, error))
			return false;
	}
	return true;
}
