/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The note FILE.pending, which lies beside a generated secrets file until a card has its serial.
 * Without it, a file that never reached a card could not be told from another card's.
 */
#ifndef TON_PENDING_H
#define TON_PENDING_H

#include "tools/ton/secrets.h"

enum pending {
	PENDING_NONE,
	PENDING_OTHER_CARD,
	PENDING_ANY_CARD,  /* no card has been sent anything from the file */
	PENDING_THIS_CARD, /* the file is promised to the card that has this serial now */
};

enum pending pending_read(const char *path, const struct ton_secrets *secrets, const char *card);
/* Syncs the note, and returns 0 or an errno value. An empty card stands for any. */
int pending_save(const char *path, const struct ton_secrets *secrets, const char *card);
void pending_remove(const char *path);

#endif
