/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/waiter.h"

#include "pkcs11/lock.h"

/* Under the module's lock. */
static struct waiter *sleeping;

/* It connects only while the list is connected, so a pcscd that refuses us is not asked twice. */
static void
follow_list(struct waiter *waiter, const struct pcsc *lists)
{
	if (!lists->connected || waiter->made_with != lists->connections)
		pcsc_close(&waiter->pcsc);
	waiter->pcsc.calls = lists->calls;
	waiter->made_with = lists->connections;
	if (lists->connected)
		(void)pcsc_connect(&waiter->pcsc);
}

CK_RV
waiter_sleep(struct waiter *waiter, struct wait *wait, const struct pcsc *lists)
{
	struct waiter **link = &sleeping;
	CK_RV rv;

	follow_list(waiter, lists);
	waiter->next = sleeping;
	sleeping = waiter;
	module_unlock();
	(void)wait_run(wait, &waiter->pcsc);
	if ((rv = module_relock()) != CKR_OK)
		return rv;
	while (*link != waiter)
		link = &(*link)->next;
	*link = waiter->next;
	return CKR_OK;
}

void
waiter_close(struct waiter *waiter)
{
	pcsc_close(&waiter->pcsc);
}

/* One that is not yet inside PC/SC misses this, and wakes at its backstop. */
void
waiters_wake(void)
{
	for (; sleeping != NULL; sleeping = sleeping->next)
		if (sleeping->pcsc.connected)
			(void)sleeping->pcsc.calls.cancel(sleeping->pcsc.context);
}

void
waiters_abandon(void)
{
	sleeping = NULL;
}
