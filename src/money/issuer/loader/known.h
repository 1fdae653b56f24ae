/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The packages and applets that a T104 is known or likely to have. */
#ifndef ISSUER_LOADER_KNOWN_H
#define ISSUER_LOADER_KNOWN_H

#include "money/issuer/loader/loader.h"

/* Fails for what belongs to the card itself, which is neither deleted nor installed. */
bool known_check_unprotected(const struct aid *aid, struct failure *error);

#endif
