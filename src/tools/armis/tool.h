/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* What the files of armis-tool share. */
#ifndef ARMIS_TOOL_H
#define ARMIS_TOOL_H

#include "tools/armis/manager.h"

enum option {
	OPTION_KEYS,
	OPTION_KEY_VERSION,
	OPTION_LEVEL,
	OPTION_DOMAIN_AID,
	OPTION_APPLET_AID,
	OPTION_CURVE,
	OPTION_OUT,
	OPTION_PUBLIC_KEY,
	OPTION_FORMAT,
};

/* options.c */
struct sc_card_driver *armis_driver(const struct cli *cli);
bool keys_given(const struct cli *cli);
/* Finds the card and asks any question. With keys, it then runs the body on the open domain. */
enum outcome with_domain(struct cli *cli, const char *question,
    enum outcome (*body)(struct cli *cli, struct domain *domain, void *context), void *context);
enum outcome need_keys(struct cli *cli);

/* keygen.c, certificate.c */
enum outcome run_keygen(struct cli *cli);
enum outcome run_write_cert(struct cli *cli);
enum outcome run_read_cert(struct cli *cli);
enum outcome run_status(struct cli *cli);

#endif
