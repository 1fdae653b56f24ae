/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The TON Wallet applet's commands. None here reaches CoinManager, which can erase a seed. */
#ifndef TON_APPLET_H
#define TON_APPLET_H

#include "tools/cli/applet.h"
#include "tools/ton/secrets.h"

enum ton_state {
	TON_FACTORY = 0x07,
	TON_WORKING = 0x17,
	TON_AWAITING_ACTIVATION = 0x27,
	TON_DELETING_KEY = 0x37,
	TON_BLOCKED = 0x47,
};

struct ton_status {
	uint8_t state;
	char serial[TON_SERIAL_LEN + 1]; /* empty if it is not set */
	bool has_hashes;
	uint8_t password_hash[SHA256_LEN];
	uint8_t secret_hash[SHA256_LEN];
};

extern const struct status_text ton_status_texts[];

struct sc_card_driver *ton_driver(const struct cli *cli);
/* NULL for a state that the guide does not know. */
const char *ton_state_name(uint8_t state);

/* Call these inside a transaction, ton_read_status first: it selects the applet and proves it. */
enum outcome ton_read_status(struct cli *cli, struct ton_status *status);
enum outcome ton_write_serial(struct cli *cli, const char serial[TON_SERIAL_LEN + 1]);
enum outcome ton_write_secrets(struct cli *cli, const struct ton_secrets *secrets);
enum outcome ton_finish(struct cli *cli);
enum outcome ton_verify_password(struct cli *cli, const struct ton_secrets *secrets);

#endif
