/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The id of a sale at a station that was given none: a new one, or that of the sale that it means.
 */
#include "common/crypto.h"
#include "money/till/receipts.h"
#include "money/till/steps.h"
#include "money/till/unfinished.h"

#include <string.h>
#include <time.h>

/* After this long, the cash for a load or a cash-out may have changed hands again. */
enum { SAME_CASH_SECONDS = 300, RANDOM_ID_BYTES = 6 };

bool
till_is_station(const struct till *till)
{
	return till_has_journal(till) && files_is_stations(till->files, FILE_JOURNAL);
}

bool
till_make_id(const struct till *till, char id[T104_ID_SIZE], struct failure *error)
{
	struct writer out = writer_over(id, T104_ID_SIZE);
	uint8_t bytes[RANDOM_ID_BYTES];

	if (!crypto_random(bytes, sizeof(bytes)))
		return failure_set_code(error, T104_ERR_MEMORY);
	writer_printf(&out, "%u-", till->files->keys.till);
	writer_hex(&out, bytes, sizeof(bytes));
	return true;
}

/* Finds the card's last sale if that was cut off. Most cards have none, which two indexes show. */
static bool
find_cut_off(struct till *till, struct journal_entry *last, struct failure *error)
{
	struct journal_entry entry = { 0 };
	int64_t newest = 0;

	for (int pass = 0; pass < 2; pass++)
		do {
			if (!(pass == 0 ? journal_next_untold : journal_next_open)(
				&till->journal, till_serial(till), newest, &entry, error))
				return false;
			newest = entry.number != 0 ? entry.number : newest;
		} while (entry.number != 0);
	*last = (struct journal_entry){ 0 };
	if (newest != 0 &&
	    !journal_last_of_card(&till->journal, till_serial(till), newest, last, error))
		return false;
	if (last->state != ENTRY_OPEN && !entry_is_untold(last))
		last->number = 0;
	return true;
}

/* A card that was issued anew no longer shows whether an earlier sale was given back. */
static bool
is_of_earlier_purse(const struct journal_entry *sale, const struct card_log *log)
{
	const struct t104_receipt *const receipt = &sale->transfer.receipt;

	return receipt->counter != 0 && receipt->life != card_log_life(log);
}

/* Sets *standing if it went through on this purse, and none of it has been given back. */
static bool
settle_cut_off(struct till *till, struct journal_entry *sale, bool *standing, struct failure *error)
{
	struct card_log log;
	uint64_t rest = 0;

	if (!till_settle_card(till, sale->number, error))
		return false;
	if (!receipts_keep_log(till, &log, error))
		return false;
	if (!journal_get(&till->journal, sale->number, sale, error))
		return false;
	if (sale->number != 0 && !unfinished_rest(till, sale, &rest, error))
		return false;
	*standing = rest > 0 && rest == sale->transfer.amount && !is_of_earlier_purse(sale, &log);
	return true;
}

/* While that sale may have moved money, no failure may say that none did. */
static bool
stay_in_doubt(const struct till *till, const struct journal_entry *cut_off,
    struct journal_entry *entry, struct failure *error)
{
	till_warn(till, "%s", error->message);
	*entry = *cut_off;
	return failure_set_code(error, T104_ERR_OUTCOME_UNKNOWN);
}

static bool
choose_for_sale(struct till *till, struct journal_entry *entry, struct failure *error)
{
	struct t104_transfer *const wanted = &entry->transfer;
	struct journal_entry cut_off;
	struct journal_entry settled;
	bool standing = false;
	int64_t age;

	if (!find_cut_off(till, &cut_off, error))
		return false;
	if (cut_off.number == 0 || cut_off.transfer.kind != wanted->kind ||
	    cut_off.transfer.till != till->files->keys.till ||
	    (wanted->amount != 0 && cut_off.transfer.amount != wanted->amount))
		return till_make_id(till, wanted->id, error);
	settled = cut_off;
	if (!settle_cut_off(till, &settled, &standing, error))
		return stay_in_doubt(till, &cut_off, entry, error);
	if (!standing)
		return till_make_id(till, wanted->id, error);
	age = (int64_t)time(NULL) - settled.transfer.seconds;
	if (wanted->kind != T104_PAY && (age < -SAME_CASH_SECONDS || age > SAME_CASH_SECONDS)) {
		*entry = settled;
		return failure_set_hinted(error, T104_ERR_ID_IN_USE,
		    "If this is the same cash, repeat that sale under its id. If not, give this one an id of its own.",
		    "%s was cut off and went through, but is over five minutes old; no money moved now",
		    description_of(&settled).text);
	}
	memcpy(wanted->id, settled.transfer.id, sizeof(wanted->id));
	till_warn(till, "this finishes %s, which was cut off", description_of(&settled).text);
	return true;
}

static bool
choose_for_refund(struct till *till, struct t104_transfer *wanted, struct failure *error)
{
	struct journal_entry last;

	if (!till_settle_card(till, 0, error))
		return false;
	if (!journal_last_of_card(&till->journal, till_serial(till), 0, &last, error))
		return false;
	if (last.number == 0 || last.transfer.id[0] == '\0' || last.transfer.kind == T104_CASH_OUT)
		return failure_set_hinted(error, T104_ERR_NO_SUCH_SALE,
		    "To give back an earlier one, name it with --id.",
		    "this card's last sale at this station, if it has one, cannot be given back");
	memcpy(wanted->id, last.transfer.id, sizeof(wanted->id));
	return true;
}

bool
till_choose_id(struct till *till, struct journal_entry *entry, struct failure *error)
{
	if (till->wallet == NULL)
		till->wallet = till->caller.find_card(NULL, till->caller.context, error);
	if (till->wallet == NULL)
		return false;
	if (t104_kind_refunds(entry->transfer.kind))
		return choose_for_refund(till, &entry->transfer, error);
	return choose_for_sale(till, entry, error);
}
