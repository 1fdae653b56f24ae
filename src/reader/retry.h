/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * In pcsc-lite 2.5, SCardGetStatusChange signs up for events and only then reads the readers'
 * states. An event of any reader that comes in between is read as part of them, and the call fails
 * with "unsupported feature" or "unknown reader". The context stays usable, so these ask again.
 */
#ifndef READER_RETRY_H
#define READER_RETRY_H

#include "reader/opensc.h"

/* These connect to the card, with its driver or without. Both read the reader's state first. */
int retry_connect_card(sc_reader_t *reader, sc_card_t **card);
int retry_connect_reader(sc_reader_t *reader);
/* Lists the readers again if OpenSC took one that it has only just found for removed. */
void retry_detect_readers(sc_context_t *context);

#endif
