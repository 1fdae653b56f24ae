/* Issuing one card, in steps that can be cut off anywhere and taken up again. */
#ifndef TOOL_ISSUE_H
#define TOOL_ISSUE_H

#include "store/record.h"
#include "tool/tool.h"

struct order {
	struct record record;
	struct secret *first_pin; /* what new cards have; NULL for the factory PIN */
	uint16_t timeout;         /* 0 to leave it */
	uint16_t load;            /* 0 for none */
	bool wallet;
	bool record_failed;
};

/* *was_issued is set for a card that needed nothing. */
enum outcome issue_card(struct cli *cli, struct order *order, bool *was_issued);

#endif
