/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* An order as text, which is how the PIN log keeps it. */
#ifndef ISSUER_ORDER_H
#define ISSUER_ORDER_H

#include "money/issuer/issuer.h"
#include "money/issuer/known-card.h"

/* Writes a text such as "wallet=yes,timeout=600,load=25". It is never empty. */
void order_format(const struct order *order, char text[ORDER_TEXT_MAX]);
/* Reads that text. A field of a later release fails, since that order cannot be carried out. */
bool order_parse(const char *text, struct order *order);

#endif
