/* The virtual purse's rules for money. */
#ifndef SIM_CARDS_PURSE_MONEY_H
#define SIM_CARDS_PURSE_MONEY_H

#include "sim/cards/purse-state.h"

/* Carries out the body of a COMMIT. With ISO_OK, the answer is the till's last receipt. */
uint16_t card_purse_move(struct card_purse *purse, uint8_t till, struct cursor body);

#endif
