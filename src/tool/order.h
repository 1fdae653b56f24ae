/* What a card is to be issued with. The record keeps it, so that a later run finishes the same. */
#ifndef TOOL_ORDER_H
#define TOOL_ORDER_H

#include "card-t104/protocol/keys.h"
#include "issuer/known-card.h"

enum { ORDER_ISSUER_SIZE = 2 * T104_ISSUER_ID_LEN + 1 };

struct order {
	uint16_t timeout; /* 0 to leave it */
	uint64_t load;    /* 0 for none */
	bool wallet;
	char issuer[ORDER_ISSUER_SIZE]; /* of the purse, in hex; empty for the vendor's wallet */
};

/* Makes it an order for the purse of these keys. */
void order_use_keys(struct order *order, const struct t104_keys *keys);
enum t104_wallet_kind order_wallet(const struct order *order);
/* Such as "wallet=yes,timeout=600,load=25". It is never empty. */
void order_format(const struct order *order, char text[ORDER_TEXT_MAX]);
/* False also for a field of a later release, since such an order cannot be carried out. */
bool order_parse(const char *text, struct order *order);

#endif
