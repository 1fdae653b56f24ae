/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Who may be inside the module, and when. The module's lock guards the table of slots, and is never
 * held while a card is talked to or waited for. That is done under the lock of the card's slot.
 */
#ifndef PKCS11_LOCK_H
#define PKCS11_LOCK_H

#include <p11-kit/pkcs11.h>
#include <stdbool.h>
#include <stdint.h>

/*
 * Takes the module's lock at the start of a call. After CKR_OK, module_leave must follow.
 * Until then the thread cannot be cancelled, since it would take our locks with it.
 */
CK_RV module_enter(void);
/* Ends the call, with the lock or without, and hands back its argument. */
CK_RV module_leave(CK_RV rv);
/* Gives up the lock but stays inside. C_Finalize does not wait for such a thread. */
void module_unlock(void);
/* Takes the lock again. It fails, without the lock, if the module was finalised meanwhile. */
CK_RV module_relock(void);
/* A number that tells one C_Initialize from the next, for a thread that is inside. */
uint64_t module_generation(void);
/* True if this thread is inside already. */
bool module_entered(void);

/* Starts C_Initialize. After CKR_OK, module_end_initialize must follow, with the result. */
CK_RV module_begin_initialize(const CK_C_INITIALIZE_ARGS *chosen);
CK_RV module_end_initialize(CK_RV rv);
/* Gives up the lock for good. It returns once nobody else holds the lock or waits for it. */
void module_finalize(void);

/* The handlers for pthread_atfork. The child finds the module uninitialised. */
void module_before_fork(void);
void module_after_fork_in_parent(void);
void module_after_fork_in_child(void);

/* Enters from an exit handler, without the application's mutex. It gives up after a second. */
bool module_enter_at_exit(void);
void module_unlock_at_exit(void);

#endif
