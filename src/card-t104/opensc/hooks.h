/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* OpenSC's secure messaging hooks, through which every APDU of an application's own passes. */
#ifndef T104_OPENSC_HOOKS_H
#define T104_OPENSC_HOOKS_H

#include "reader/opensc.h"

int hooks_get_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed);
int hooks_free_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed);

#endif
