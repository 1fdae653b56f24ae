/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The vendor's E-Wallet applet, faults included, as tests/vectors/wallet-applet.txt records it. */
#ifndef SIM_CARDS_VENDOR_WALLET_H
#define SIM_CARDS_VENDOR_WALLET_H

#include "sim/cards/openapi.h"

enum { WALLET_LOG_MAX = 100, WALLET_ENTRY_MIN = 6, WALLET_ENTRY_MAX = 64 };

enum { WALLET_WRITE_FAILED = 0x6F66 };

struct vendor_wallet {
	BLOB(AID_MAX) aid; /* empty if the applet is not installed */
	BLOB(WALLET_ENTRY_MAX) log[WALLET_LOG_MAX];
	size_t entries;
};

void vendor_wallet_install(struct vendor_wallet *wallet);
void vendor_wallet_register(const struct vendor_wallet *wallet, struct platform *platform);
uint16_t vendor_wallet_process(struct vendor_wallet *wallet, struct platform *platform,
    const struct apdu *apdu, struct writer *reply);

#endif
