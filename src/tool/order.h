/* What a card is to be issued with. The record keeps it, so that a later run finishes the same. */
#ifndef TOOL_ORDER_H
#define TOOL_ORDER_H

#include "store/entry.h"

struct order {
	uint16_t timeout; /* 0 to leave it */
	uint64_t load;    /* 0 for none */
	bool wallet;
};

/* Such as "wallet=yes,timeout=600,load=25". It is never empty. */
void order_format(const struct order *order, char text[ENTRY_ORDER_MAX]);
/* False also for a field of a later release, since such an order cannot be carried out. */
bool order_parse(const char *text, struct order *order);

#endif
