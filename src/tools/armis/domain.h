/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The GlobalPlatform security domain through which the manager applet is reached. */
#ifndef ARMIS_DOMAIN_H
#define ARMIS_DOMAIN_H

#include "globalplatform/aid.h"
#include "globalplatform/channel.h"
#include "tools/cli/applet.h"

enum { STORE_DATA_MAX = 239 };
enum { STORE_WANTS_ANSWER = 0x01, STORE_LAST = 0x80 };

/* Plain data, so that a caller can keep it inside a secret. */
struct domain {
	struct aid aid, applet;
	struct domain_keys keys;
	uint8_t key_version; /* 0 lets the card choose */
	uint8_t level;       /* 0 for the best that the card offers */
	struct gp_channel channel;
	bool storing; /* a sequence of STORE DATA is under way */
	uint8_t next_block;
};

/* Call these in one transaction. Opening tries once, since a domain locks after a few. */
enum outcome domain_open(struct cli *cli, struct domain *domain);
/* The answer's status word is the caller's to judge. */
enum outcome domain_store(struct cli *cli, struct domain *domain, uint8_t flags, struct cursor body,
    struct answer *answer);

#endif
