/* One load, payment, refund or reset, from the card's tap to the result, made at most once. */
#ifndef TOOL_SALE_H
#define TOOL_SALE_H

#include "tool/till.h"

/*
 * The caller sets the transfer's kind, amount and id. This finds the card, unless one is connected.
 * DONE means that the money has moved: now, or earlier if the transfer is marked as repeated.
 */
enum outcome sale_make(struct till *till, struct journal_entry *entry);

#endif
