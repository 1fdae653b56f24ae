/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/session.h"

#include "pkcs11/value.h"

#include <stdatomic.h>
#include <stdlib.h>

/* Never reset, so that no handle is valid twice. */
static _Atomic CK_SESSION_HANDLE sessions_opened;

void
session_forget_values(struct session *session)
{
	for (size_t i = 0; i < OBJECT_END; i++)
		value_free(&session->measured[i]);
}

static void
remove_session(struct session **link)
{
	struct session *const session = *link;

	*link = session->next;
	session_forget_values(session);
	free(session);
}

static struct session **
link_to(struct sessions *sessions, CK_SESSION_HANDLE handle)
{
	struct session **link = &sessions->first;

	while (*link != NULL && (*link)->handle != handle)
		link = &(*link)->next;
	return link;
}

CK_SLOT_ID
session_slot_of(CK_SESSION_HANDLE handle)
{
	return handle % SLOTS_MAX;
}

CK_RV
session_open(struct sessions *sessions, CK_SLOT_ID slot_id, struct token *token, CK_FLAGS flags,
    CK_SESSION_HANDLE *handle)
{
	struct session *const session = calloc(1, sizeof(*session));

	if (session == NULL)
		return CKR_HOST_MEMORY;
	session->next = sessions->first;
	session->handle = *handle = ++sessions_opened * SLOTS_MAX + slot_id;
	session->token = token;
	session->flags = flags & (CKF_SERIAL_SESSION | CKF_RW_SESSION);
	sessions->first = session;
	return CKR_OK;
}

struct session *
session_find(struct sessions *sessions, CK_SESSION_HANDLE handle)
{
	return *link_to(sessions, handle);
}

void
session_close(struct sessions *sessions, struct session *session)
{
	struct session **const link = link_to(sessions, session->handle);

	if (*link != NULL)
		remove_session(link);
}

size_t
sessions_count(const struct sessions *sessions, CK_FLAGS with_flags)
{
	size_t found = 0;

	for (const struct session *session = sessions->first; session != NULL;
	     session = session->next)
		found += (session->flags & with_flags) == with_flags;
	return found;
}

CK_SESSION_HANDLE
sessions_find_in_doubt(const struct sessions *sessions)
{
	const struct session *session = sessions->first;

	while (session != NULL && session->signing.failure != CKR_T104_OUTCOME_UNKNOWN)
		session = session->next;
	return session != NULL ? session->handle : CK_INVALID_HANDLE;
}

void
sessions_close(struct sessions *sessions)
{
	while (sessions->first != NULL)
		remove_session(&sessions->first);
}
