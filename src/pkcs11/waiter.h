/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The threads that wait for a slot event. Each sleeps inside PC/SC, on a connection of its own. */
#ifndef PKCS11_WAITER_H
#define PKCS11_WAITER_H

#include "reader/wait.h"

#include <p11-kit/pkcs11.h>

/* It starts as all zeros. */
struct waiter {
	struct waiter *next;
	struct pcsc pcsc;
	uint32_t made_with; /* the number of the list's connection then, which tells a new pcscd */
};

/* Sleeps without the module's lock, and takes that again unless the module was finalised. */
CK_RV waiter_sleep(struct waiter *waiter, struct wait *wait, const struct pcsc *lists);
void waiter_close(struct waiter *waiter);
/* Wakes them all. It needs the module's lock. */
void waiters_wake(void);
/* Forgets the parent's waiters in a forked child. */
void waiters_abandon(void);

#endif
