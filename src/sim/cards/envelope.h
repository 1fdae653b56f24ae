/* The card's side of A03. It shares no code with the driver's. */
#ifndef SIM_CARDS_ENVELOPE_H
#define SIM_CARDS_ENVELOPE_H

#include "sim/cards/t104-state.h"

uint16_t envelope_open_channel(struct t104_card *card, struct cursor host_point);
uint16_t envelope_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply);

#endif
