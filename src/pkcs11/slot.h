/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One reader's token and its sessions. A slot knows nothing of the others. */
#ifndef PKCS11_SLOT_H
#define PKCS11_SLOT_H

#include "pkcs11/session.h"

/* The slot's lock is its connection's, and guards all that follows it. */
struct slot {
	atomic_int owners;
	struct connection connection;
	struct token token;
	struct sessions sessions;
};

/* Makes the slot for a listed reader, with the caller as its first owner. NULL without memory. */
struct slot *slot_new(const struct reader_list *readers, size_t index);
/* Keeps the slot from being freed, and hands it back. */
struct slot *slot_own(struct slot *slot);
/* Undoes slot_own. The last owner drops the token, and frees the slot. */
void slot_disown(struct slot *slot);

/* The rest need the slot's lock. */
/* Gives up the lock, and the PC/SC handle of a card on which no session is open. */
void slot_unlock(struct slot *slot);
/* Forgets the card, and takes it from its sessions. */
void slot_drop_token(struct slot *slot);
/* These close one session or all. With the last, the login ends and the screen is put back. */
void slot_close_session(struct slot *slot, struct session *session);
void slot_close_sessions(struct slot *slot);

#endif
