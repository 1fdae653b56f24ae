/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The sums that follow from the books. */
#include "money/audit/audit.h"

#include <stdlib.h>

struct till_account
books_total(const struct books *books)
{
	struct till_account total = { 0 };

	for (size_t till = 0; till < COUNT_OF(books->tills); till++) {
		const struct till_account *const account = &books->tills[till];

		total.missing |= account->missing;
		total.receipts += account->receipts;
		total.paid += account->paid;
		total.refunded += account->refunded;
		total.loaded += account->loaded;
		total.cashed_out += account->cashed_out;
	}
	return total;
}

int64_t
account_owed(const struct till_account *account)
{
	return account->paid - account->refunded;
}

int64_t
account_cash(const struct till_account *account)
{
	return account->loaded - account->cashed_out;
}

int64_t
books_unexplained(const struct books *books)
{
	const struct till_account total = books_total(books);

	return books->brought_forward + account_cash(&total) - account_owed(&total) -
	    books->on_cards - books->refunds_due;
}

void
books_free(struct books *books)
{
	if (books == NULL)
		return;
	for (size_t list = 0; list < LIST_COUNT; list++)
		free(books->lists[list].sales);
	free(books->findings);
	free(books->card.history);
	free(books);
}
