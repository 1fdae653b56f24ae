/* Keeping the receipts that a card shows, so that the audit has them. */
#include "till/steps.h"

#include <string.h>
#include <time.h>

bool
till_keep_receipt(struct till *till, const struct t104_receipt *receipt, struct failure *error)
{
	struct journal_entry entry = { .state = ENTRY_SEEN,
		.transfer = { .wallet = T104_PURSE,
		    .seconds = (uint32_t)time(NULL),
		    .till = till->keys.till,
		    .before = { receipt->balance, .counter = receipt->counter,
			.life = receipt->life },
		    .after = { receipt->balance },
		    .newest = *receipt } };

	memcpy(entry.serial, till_serial(till), sizeof(entry.serial));
	memcpy(entry.transfer.sale, receipt->sale, T104_SALE_LEN);
	return journal_add(&till->journal, &entry, INT64_MAX, error);
}

/* The audit settles the sales that were cut off by the card's newest receipt. */
static bool
keep_newest(struct till *till, struct failure *error)
{
	struct t104_receipts receipts;

	if (till_wallet(till) != T104_PURSE)
		return true;
	if (!succeeds(t104_wallet_read_receipts(till->card, &receipts), error))
		return false;
	if (receipts.newest.counter == 0)
		return true;
	if (!till_has_journal(till) && !till_open(till, TILL_NOTES, error))
		return false;
	return !till_has_journal(till) || till_keep_receipt(till, &receipts.newest, error) ||
	    till_survives(till, error);
}

bool
till_inspect(struct till *till, sc_card_t *card, struct failure *error)
{
	return till_take_card(till, card, error) && till_check_blocklist(till, error) &&
	    keep_newest(till, error);
}
