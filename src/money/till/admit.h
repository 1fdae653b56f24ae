/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The checks that come last before money moves, and need the card. */
#ifndef TILL_ADMIT_H
#define TILL_ADMIT_H

#include "money/till/till.h"

/* Fails if the card is blocked or replaced, or the transfer would give a payment back twice. */
bool admit_transfer(struct till *till, const struct t104_transfer *wanted, struct failure *error);

#endif
