/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * What a load is for. "refund-SERIAL-COUNTER" gives a payment back, "for-SERIAL" moves a card's
 * balance to its replacement, and any other id is cash. Where two lives of a card would collide,
 * the serial is followed by ".LIFE". An id serves one load, so "-2" to "-9" may follow at its end.
 */
#ifndef TILL_PURPOSE_H
#define TILL_PURPOSE_H

#include "wallet/money.h"

enum purpose_kind { PURPOSE_CASH, PURPOSE_REPAYS, PURPOSE_REPLACES };
enum { ORDINAL_MAX = 9 };

struct purpose {
	enum purpose_kind kind;
	char serial[T104_SERIAL_LEN + 1];
	bool names_life;
	uint16_t life;
	uint32_t counter; /* of the payment that it repays */
	uint8_t ordinal;  /* 1 for the id without an ending */
};

/* Reads an id, in either case. */
struct purpose purpose_of(const char *id);
/* Gives the first id of a purpose that is not cash. It knows the life, but does not name it. */
struct purpose purpose_for(
    enum purpose_kind kind, const char *serial, uint16_t life, uint32_t counter);
/* Moves on to the next of that purpose's ids: the ordinals, and then the same with the life. */
bool purpose_next_id(struct purpose *purpose);
/* Writes the id in its one right spelling. */
void purpose_spell(const struct purpose *purpose, char id[T104_ID_SIZE]);
/* Writes what all ids of that kind and card begin with. */
void purpose_spell_start(const struct purpose *purpose, char start[T104_ID_SIZE]);
/* Gives the name by which receipts know that id. False without memory. */
bool purpose_sale(const struct purpose *purpose, uint8_t sale[T104_SALE_LEN]);
/* Says whether the purpose may be about this life of its card. */
bool purpose_fits_life(const struct purpose *purpose, uint16_t life);

#endif
