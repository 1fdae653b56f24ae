/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The vendor mechanisms: text in, one call to the driver, text out. */
#ifndef PKCS11_ACTION_H
#define PKCS11_ACTION_H

#include "pkcs11/t104-pkcs11.h"
#include "pkcs11/till.h"

struct action;

const struct action *action_find(CK_MECHANISM_TYPE mechanism);
void action_list(struct writer *mechanisms);
/* Performs it, and leaves what came of it in the call's result. */
CK_RV action_perform(const struct action *action, struct call *call);

#endif
