/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the record knows about one card. */
#ifndef ISSUER_KNOWN_CARD_H
#define ISSUER_KNOWN_CARD_H

#include "common/secret.h"
#include "wallet/money.h"

enum { ORDER_TEXT_MAX = 256, STATE_TEXT_MAX = 64 };

/* In the order in which a card passes through them. */
enum card_state {
	STATE_PENDING, /* the card has either its first PIN or the recorded one */
	STATE_PIN_SET,
	STATE_LOADING,      /* the opening load may have been sent */
	STATE_LOAD_UNKNOWN, /* and the card can no longer show whether it arrived */
	STATE_ISSUED,
};

enum pin_role {
	PIN_CURRENT,
	PIN_OLD,   /* while a change to the current one may not have arrived */
	PIN_OTHER, /* one that came from a person, and that the card has yet to judge */
	PIN_ROLE_COUNT,
};

struct possible_pin {
	struct secret *pin; /* NULL if there is none in this role */
	uint8_t tried_at;   /* the card's tries just before it was last guessed; 0 if never */
};

/* How the card's row falls short of the PIN log. */
enum row_fault { ROW_FINE, ROW_MISSING, ROW_WRONG_PIN, ROW_OUTDATED };

struct known_card {
	uint8_t key[T104_KEY_LEN]; /* all zero if the card is known by its serial alone */
	struct possible_pin pins[PIN_ROLE_COUNT];
	enum card_state state;
	char order[ORDER_TEXT_MAX]; /* name=value,... without blanks; empty if not known */
	struct t104_transfer load;  /* while loading */
	/* The rest is worked out at each look, and not stored. */
	bool edited; /* PIN_OTHER stands in the row, and seems to be meant */
	enum row_fault fault;
	size_t row;
};

/* Wipes the PINs, and forgets the rest. */
void known_clear(struct known_card *known);
/* Says whether the record has the card at all. */
bool known_exists(const struct known_card *known);
bool known_has_key(const struct known_card *known);
/* Says whether the card may have one of several PINs. */
bool known_in_doubt(const struct known_card *known);
/* Gives the PIN in this role, or nothing if there is none. */
struct cursor known_pin(const struct known_card *known, enum pin_role role);
bool known_pin_is(const struct known_card *known, enum pin_role role, struct cursor pin);
/* Keeps a copy of the PIN in this role. False without memory. */
bool known_set_pin(struct known_card *known, enum pin_role role, struct cursor pin);
/* Makes the PIN in this role the only one, once the card has shown that it has it. */
void known_confirm_pin(struct known_card *known, enum pin_role role);
/* Keeps the two PINs of a change that is about to be made. False without memory. */
bool known_begin_change(struct known_card *known, struct cursor old_pin, struct cursor new_pin);

const char *state_name(enum card_state state);
bool state_from_name(struct cursor name, enum card_state *state);
/* Gives where the wallet's log stood before the load: its length, or the purse's counter. */
uint32_t known_load_position(const struct t104_transfer *load);
/* Reads the three numbers of an opening load. An amount with decimals marks the purse. */
bool known_parse_load(struct cursor amount, struct cursor balance, struct cursor position,
    struct t104_transfer *load);
/* Writes the state column: "issued", or "loading 100 0 0" with the numbers of the load. */
void known_format_state(struct writer *out, const struct known_card *known);
bool known_parse_state(struct cursor text, struct known_card *known);

#endif
