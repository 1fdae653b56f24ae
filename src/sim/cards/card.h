/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A virtual card of any kind: bytes in, bytes out. */
#ifndef SIM_CARDS_CARD_H
#define SIM_CARDS_CARD_H

#include "sim/cards/armis.h"
#include "sim/cards/t104.h"
#include "sim/cards/ton.h"

/* A foreign card knows no applet. It shows how software treats other people's cards. */
enum card_kind { KIND_T104, KIND_TON, KIND_ARMIS, KIND_FOREIGN, KIND_COUNT };

struct card {
	enum card_kind kind;
	struct t104_card t104;
	struct ton_card ton;
	struct armis_card armis;
	BLOB(REPLY_MAX) held; /* over T=0, the answer that waits for GET RESPONSE */
};

const char *card_kind_name(enum card_kind kind);
bool card_kind_parse(struct cursor name, enum card_kind *kind);
bool card_create(struct card *card, enum card_kind kind, enum wallet_setup setup);
void card_power_off(struct card *card);
/* Takes the card off its reader, which also frees one that hangs. */
void card_lift(struct card *card);
/*
 * The reply needs room for REPLY_MAX bytes. It ends in the status word, or is empty if the card
 * hangs.
 */
void card_process(struct card *card, struct cursor command, struct writer *reply);

#endif
