/* The state of the wallet layer. */
#ifndef T104_WALLET_H
#define T104_WALLET_H

#include "card-t104/admin/admin.h"

struct wallet {
	struct link *link;
	struct admin *admin;
	const struct settings *settings;
	bool found; /* it has answered a read on this connection */
};

#endif
