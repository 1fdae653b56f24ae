/* Issuing one card, in steps that can be cut off anywhere and taken up again. */
#ifndef TOOL_ISSUE_H
#define TOOL_ISSUE_H

#include "issuer/record.h"
#include "tool/order.h"
#include "tool/wallet/till.h"

/* What lasts from one card to the next. */
struct desk {
	struct record record;
	struct till till;
	struct order order;       /* for new cards */
	struct secret *first_pin; /* what new cards have; NULL for the factory PIN */
	bool record_failed;
	size_t unknown_loads; /* opening loads that no later tap can decide */
};

/* *was_issued is set for a card that needed nothing. */
enum outcome issue_card(struct cli *cli, struct desk *desk, bool *was_issued);

#endif
