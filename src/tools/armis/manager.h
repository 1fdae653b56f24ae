/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The ARMIS manager applet: how to know it, and its nested commands, which need an open domain. */
#ifndef ARMIS_MANAGER_H
#define ARMIS_MANAGER_H

#include "tools/armis/domain.h"

enum { CERTIFICATE_MAX = 2048, POINT_MAX = 133, CURVE_MAX = 512 };

extern const struct status_text manager_status_texts[];

/* SC_ERROR_INVALID_CARD unless this AID selects an applet that answers as the manager does. */
int manager_recognize(sc_card_t *card, const struct aid *aid);
/* The explicit parameters as the applet's TLVs. False unless it is a prime curve that fits. */
bool manager_encode_curve(const char *name, struct writer *elements);
enum outcome manager_put_curve(struct cli *cli, struct domain *domain, struct cursor elements);
/* Destroys any earlier key and certificate. */
enum outcome manager_generate(struct cli *cli, struct domain *domain, struct writer *point);
/* *refused is set, with DONE, if the card's state allows no writing. */
enum outcome manager_write_certificate(
    struct cli *cli, struct domain *domain, struct cursor der, bool *refused);
/* DONE with nothing written if the card has none. It may be one that was only half written. */
enum outcome manager_read_certificate(struct cli *cli, struct domain *domain, struct writer *der);

#endif
