/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/card.h"

#include "common/text.h"

const char *
card_kind_name(enum card_kind kind)
{
	static const char *const names[KIND_COUNT] = { "t104", "ton", "armis", "foreign" };

	return names[kind];
}

bool
card_kind_parse(struct cursor name, enum card_kind *kind)
{
	for (*kind = KIND_T104; *kind < KIND_COUNT; (*kind)++)
		if (text_is(name, card_kind_name(*kind)))
			return true;
	*kind = KIND_FOREIGN;
	return false;
}

bool
card_create(struct card *card, enum card_kind kind, enum wallet_setup setup)
{
	*card = (struct card){ .kind = kind };
	ton_card_create(&card->ton);
	armis_card_create(&card->armis);
	return kind != KIND_T104 || t104_card_create(&card->t104, setup);
}

void
card_power_off(struct card *card)
{
	t104_card_power_off(&card->t104);
	card->held.len = 0;
	card->ton.selected = false;
	armis_card_power_off(&card->armis);
}

void
card_lift(struct card *card)
{
	card_power_off(card);
	card->t104.hung = false;
}

static uint16_t
dispatch(struct card *card, const struct apdu *apdu, struct writer *reply)
{
	switch (card->kind) {
	case KIND_T104:
		return t104_card_process(&card->t104, apdu, reply);
	case KIND_TON:
		return ton_card_process(&card->ton, apdu, reply);
	case KIND_ARMIS:
		return armis_card_process(&card->armis, apdu, reply);
	default:
		return apdu->ins == 0xA4 ? ISO_NOT_FOUND : ISO_WRONG_INS;
	}
}

void
card_process(struct card *card, struct cursor command, struct writer *reply)
{
	struct apdu apdu;

	if (!card->t104.hung)
		writer_u16(reply,
		    apdu_parse(command, &apdu) ? dispatch(card, &apdu, reply) : ISO_WRONG_LENGTH);
	if (card->t104.hung)
		reply->len = 0;
}
