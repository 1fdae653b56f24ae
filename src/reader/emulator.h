/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Objects for a PKCS#15 emulator whose card has no files, so that they hold their own values. */
#ifndef READER_EMULATOR_H
#define READER_EMULATOR_H

#include "common/ec.h"
#include "reader/opensc.h"

#include <libopensc/pkcs15.h>

/* Adds a public key on secp256k1 that has none of PKCS#15's uses. */
int emulator_add_key(
    sc_pkcs15_card_t *p15card, const char *label, uint8_t id, const uint8_t point[K1_POINT_LEN]);
int emulator_add_text(
    sc_pkcs15_card_t *p15card, const char *application, const char *label, const char *text);

#endif
