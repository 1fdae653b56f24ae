/* One load, payment, refund or reset, from the card's tap to the result, made at most once. */
#ifndef TOOL_SALE_H
#define TOOL_SALE_H

#include "tool/till.h"

struct sale {
	struct journal_entry entry; /* the caller sets the transfer's kind, amount and id */
	bool repeated; /* the entry is an earlier one with this id, and nothing was sent */
};

/* Finds the card, unless one is connected. DONE means that the money has moved, now or earlier. */
enum outcome sale_make(struct till *till, struct sale *sale);

#endif
