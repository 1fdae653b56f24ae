/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What a virtual T104 holds. Its applets and its secure channel all work on this. */
#ifndef SIM_CARDS_T104_STATE_H
#define SIM_CARDS_T104_STATE_H

#include "common/crypto.h"
#include "common/ec.h"
#include "sim/cards/manager-state.h"
#include "sim/cards/purse-state.h"
#include "sim/cards/reading.h"
#include "sim/cards/vendor-wallet.h"

enum { ADMIN_PIN_MIN = 6, ADMIN_PIN_MAX = 64, ADMIN_TRIES = 5 };

enum t104_status {
	T104_WRONG_ROLE = 0x6FA1,
	T104_NO_CHANNEL = 0x6FCC,
	T104_BAD_ENVELOPE = 0x6FCD,
	T104_CANNOT_ENVELOPE = 0x6FE2,
};

enum selection {
	SELECTED_NONE,
	SELECTED_MANAGEMENT,
	SELECTED_WALLET,
	SELECTED_PURSE,
	SELECTED_MANAGER,
	SELECTED_IDLE_APPLET,
};

struct card_channel {
	bool open;
	uint8_t key[SHA256_LEN];
	uint8_t nonce[SHA256_LEN];
	uint16_t commands, answers;
};

struct t104_card {
	BLOB(K1_SCALAR_LEN) private_key;
	BLOB(K1_POINT_LEN) public_key;
	BLOB(ADMIN_PIN_MAX) pin;
	uint32_t tries;
	bool readings[READING_COUNT];
	struct platform platform;
	struct vendor_wallet wallet;
	struct card_purse purse;
	struct card_manager manager;
	/* Lost with the power. */
	enum selection selected;
	struct card_channel channel;
	bool admin;
	/* Caught in a loop. The card has a battery, so a reader's reset does not end that. */
	bool hung;
	/* For tests: counts since the simulator started, and a fault in the next envelope. */
	uint32_t agreements, pin_checks;
	bool spoil_padding;
};

static inline bool
follows_guide(const struct t104_card *card)
{
	return card->readings[READING_GUIDE];
}

#endif
