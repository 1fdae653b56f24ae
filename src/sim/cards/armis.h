/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The ARMIS manager applet, behind a strict GlobalPlatform security domain that speaks SCP03. */
#ifndef SIM_CARDS_ARMIS_H
#define SIM_CARDS_ARMIS_H

#include "globalplatform/scp03.h"
#include "sim/cards/apdu.h"

enum { ARMIS_INSTALLED = 1, ARMIS_KEY_GENERATED = 3, ARMIS_PERSONALISED = 7 };
enum { ARMIS_FAILURES_MAX = 5, ARMIS_BODY_MAX = 239, ARMIS_POINT_MAX = 133, ARMIS_ELEMENTS = 7 };

struct armis_card {
	BLOB(AID_MAX) domain_aid, applet_aid;
	BLOB(SCP03_KEY_MAX) enc, mac;
	BLOB(SCP03_KDD_LEN) diversification;
	BLOB(1) key_version, options;
	uint32_t failures; /* channels begun and not authenticated, in a row */
	uint32_t state;
	BLOB(ARMIS_POINT_MAX) public_key;
	BLOB(2048) certificate;
	uint32_t answer_limit; /* the applet may answer with less than was asked for */
	/* Lost with the power. */
	enum {
		ARMIS_NOTHING,
		ARMIS_APPLET,
		ARMIS_DOMAIN,
		ARMIS_CHALLENGED,
		ARMIS_SECURE,
		ARMIS_STORING
	} stage;
	struct scp03 session;
	uint8_t next_block;
	BLOB(ARMIS_POINT_MAX) curve[ARMIS_ELEMENTS]; /* tags 81 to 87 */
};

void armis_card_create(struct armis_card *card);
void armis_card_power_off(struct armis_card *card);
uint16_t armis_card_process(struct armis_card *card, const struct apdu *apdu, struct writer *reply);
/* The body of one STORE DATA. */
uint16_t armis_nested_command(struct armis_card *card, struct cursor body, struct writer *reply);

#endif
