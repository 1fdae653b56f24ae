/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Errors as the driver's own files need them. The table is in error.c. */
#ifndef T104_PROTOCOL_ERROR_H
#define T104_PROTOCOL_ERROR_H

#include "card-t104/protocol/types.h"
#include "reader/opensc.h"

enum t104_error t104_error_from_sw(uint16_t sw);
enum t104_error t104_error_from_opensc(int error);
/* Translates an error for OpenSC, and logs it, which is how opensc-tool -v can give the reason. */
int t104_error_to_opensc(sc_card_t *card, enum t104_error error);
bool t104_worth_retrying(enum t104_error error);
/* Gives T104_ERR_PAIRING_STORE, and makes this its message in this thread. */
enum t104_error t104_explain_store(const char *path, const char *cause);
/* Sets the message of this thread's errors about a setting. An empty one restores their own. */
void t104_explain_settings(const char *fault);

#endif
