/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The table of slots. A reader keeps its slot, and its ID, when it is unplugged. */
#ifndef PKCS11_SLOTS_H
#define PKCS11_SLOTS_H

#include "pkcs11/slot.h"
#include "pkcs11/waiter.h"

/* Makes a slot for each reader, as part of C_Initialize. */
CK_RV slots_open(bool may_start_threads);
/* Closes the slots and finalises the module. A thread that is stuck on a slot closes it later. */
void slots_finalize(void);
/* Forgets the parent's slots in a forked child, without a word to pcscd. */
void slots_abandon(void);
/* Ends the logins of a program that exits without C_Finalize. */
void slots_log_out_at_exit(void);

/*
 * These need the module's lock. They give it up while they work on a slot, and return without it
 * if the module was finalised meanwhile.
 */
CK_RV slots_list(bool with_token, CK_SLOT_ID ids[SLOTS_MAX], size_t *count);
CK_RV slots_take_event(CK_SLOT_ID *id);
/* Sleeps until there may be an event, and for half a second at most. */
CK_RV slots_await_change(struct waiter *waiter);
/* Finds out if the slot has a token. A reader that another program holds for long has none. */
CK_RV slots_check_token(struct slot *slot, bool *has_token);
/* Says whether that look found a working reader with no card. */
bool slots_is_empty(const struct slot *slot);

/* Finds a slot by its ID, and owns it for the caller. It needs the module's lock, and keeps it. */
CK_RV slots_find(CK_SLOT_ID id, struct slot **slot);

/* These look at the reader, and succeed only if the token is there. They need the slot's lock. */
CK_RV slots_find_token(struct slot *slot);
/* After a failure the session is NULL, or one whose card has left. */
CK_RV slots_find_session(struct slot *slot, CK_SESSION_HANDLE handle, struct session **session);

#endif
