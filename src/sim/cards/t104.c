/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/cards/t104.h"

#include "common/text.h"
#include "sim/cards/envelope.h"
#include "sim/cards/management.h"
#include "sim/cards/manager-content.h"
#include "sim/cards/manager.h"
#include "sim/cards/purse.h"

enum { FACTORY_TIMEOUT = 300 };

bool
t104_card_create(struct t104_card *card, enum wallet_setup setup)
{
	EVP_PKEY *const key = ec_generate(K1_CURVE);
	bool ok;

	*card = (struct t104_card){
		.private_key.len = K1_SCALAR_LEN,
		.public_key.len = K1_POINT_LEN,
		.tries = ADMIN_TRIES,
		.platform.timeout = FACTORY_TIMEOUT,
	};
	ok = key != NULL && k1_scalar(key, card->private_key.data) &&
	    k1_point(key, card->public_key.data) && BLOB_SET(card->pin, text_of("12345678"));
	EVP_PKEY_free(key);
	card_manager_create(&card->manager);
	if (setup == WALLET_BLANK)
		return ok;
	for (size_t i = 0; i < SLOT_COUNT; i++)
		(void)BLOB_SET(card->platform.slots[i], text_of("0"));
	if (setup == WALLET_NEW_PURSE)
		card_purse_install(&card->purse);
	else if (setup != WALLET_ABSENT)
		vendor_wallet_install(&card->wallet);
	if (setup == WALLET_READY) {
		vendor_wallet_register(&card->wallet, &card->platform);
		card->platform.containers[0].granted = true;
	}
	return ok;
}

void
t104_card_power_off(struct t104_card *card)
{
	card->selected = SELECTED_NONE;
	if (!card->readings[READING_LASTING_CHANNEL])
		t104_card_clear_ram(card);
}

void
t104_card_clear_ram(struct t104_card *card)
{
	card->channel.open = false;
	card->admin = false;
	platform_power_off(&card->platform);
}

static uint16_t
to_published_applet(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu->cla == 0x88 && apdu->ins == 0x88)
		return envelope_open_channel(card, apdu->data);
	if (card->channel.open)
		return apdu->cla == 0x84 ? envelope_process(card, apdu, reply) : ISO_WRONG_CLA;
	if (apdu->cla == 0x88 && apdu->ins == 0xB2 && apdu->p1 == 0x00)
		return management_info(card, reply);
	return T104_NO_CHANNEL;
}

static uint16_t
to_guide_applet(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu->cla == 0x84)
		return envelope_process(card, apdu, reply);
	if (apdu->cla != 0x88)
		return ISO_WRONG_CLA;
	if (apdu->ins != 0x88 && apdu->ins != 0xB2)
		return ISO_WRONG_INS;
	if (apdu->p1 != 0 || apdu->p2 != 0)
		return ISO_WRONG_P1P2;
	return apdu->ins == 0x88 ? envelope_open_channel(card, apdu->data) :
				   management_info(card, reply);
}

static uint16_t
to_wallet(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	const uint16_t sw = vendor_wallet_process(&card->wallet, &card->platform, apdu, reply);

	/* The guide's OpenAPI refuses a write where the published one throws. */
	return follows_guide(card) && sw == OPENAPI_NO_GRANT ? WALLET_WRITE_FAILED : sw;
}

/* The guide's card ends its channel and login when the management applet is left. */
static void
select_other(struct t104_card *card, enum selection applet)
{
	if (follows_guide(card))
		t104_card_power_off(card);
	card->selected = applet;
}

uint16_t
t104_card_process(struct t104_card *card, const struct apdu *apdu, struct writer *reply)
{
	if (apdu_selects(apdu, cursor_over("KM104", sizeof("KM104")))) {
		card->selected = SELECTED_MANAGEMENT;
		if (follows_guide(card)) {
			card->channel.open = false;
			card->admin = card->admin && card->readings[READING_INHERIT_LOGIN];
		}
		return ISO_OK;
	}
	if (apdu_selects(apdu, BLOB_CURSOR(card->wallet.aid))) {
		select_other(card, SELECTED_WALLET);
		return ISO_OK;
	}
	if (card->purse.installed && apdu_selects(apdu, card_purse_aid())) {
		select_other(card, SELECTED_PURSE);
		return card_purse_select(&card->purse, &card->platform, reply);
	}
	if (card_manager_is_named(apdu)) {
		select_other(card, SELECTED_MANAGER);
		return card_manager_select(card, reply);
	}
	if (content_selects_idle_applet(&card->manager, apdu)) {
		select_other(card, SELECTED_IDLE_APPLET);
		return ISO_OK;
	}
	/* Any other SELECT goes to the selected applet, like every command. */
	if (card->selected == SELECTED_MANAGEMENT)
		return follows_guide(card) ? to_guide_applet(card, apdu, reply) :
					     to_published_applet(card, apdu, reply);
	if (card->selected == SELECTED_WALLET)
		return to_wallet(card, apdu, reply);
	if (card->selected == SELECTED_PURSE && card->purse.installed)
		return card_purse_process(&card->purse, &card->platform, apdu, reply);
	if (card->selected == SELECTED_MANAGER)
		return card_manager_process(card, apdu, reply);
	return apdu->ins == 0xA4 ? ISO_NOT_FOUND : ISO_WRONG_INS;
}
