/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The way in for a call that works on one slot. It holds that slot's lock, and not the module's. */
#ifndef PKCS11_API_ENTER_H
#define PKCS11_API_ENTER_H

#include "pkcs11/lock.h"
#include "pkcs11/slots.h"

/* These enter the module and lock a slot. After CKR_OK, leave_slot must follow. */
CK_RV enter_slot(CK_SLOT_ID id);
CK_RV enter_session(CK_SESSION_HANDLE handle, struct session **session);
/* The same for a call that last-result tells of, which must not go on showing an earlier one. */
CK_RV enter_to_act(CK_SESSION_HANDLE handle, struct session **session);
/* The same, also if the card has left. card_rv is what enter_session would have given. */
CK_RV enter_any_session(CK_SESSION_HANDLE handle, struct session **session, CK_RV *card_rv);
/* The slot that this thread has locked. */
struct slot *entered_slot(void);
/* Unlocks the slot, leaves the module, and hands back its argument. */
CK_RV leave_slot(CK_RV rv);

#endif
