/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/session.h"

#include "pkcs11/value.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A program need not close the sessions of a card that has left. */
enum { WITHOUT_CARD_MAX = 64 };

/* Never reset, so that no handle is valid twice. */
static _Atomic CK_SESSION_HANDLE sessions_opened;

void
session_forget_values(struct session *session)
{
	for (size_t i = 0; i < OBJECT_END; i++)
		value_free(&session->measured[i]);
}

CK_RV
session_refuse_without_card(struct session *session, CK_RV rv)
{
	session->signing = (struct signing){ 0 };
	session_forget_values(session);
	(void)last_result_set(&session->last_result, T104_ERR_REMOVED);
	return rv;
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
		found += session->token != NULL && (session->flags & with_flags) == with_flags;
	return found;
}

static void
lose_card(struct session *session)
{
	struct search *const search = &session->search;

	if (search->count != 1 || search->found[0] != OBJECT_LAST_RESULT)
		search->active = false;
	session->token = NULL;
}

void
sessions_lose_card(struct sessions *sessions)
{
	struct session **link = &sessions->first;

	for (size_t kept = 0; *link != NULL && kept < WITHOUT_CARD_MAX; kept++) {
		if ((*link)->token != NULL)
			lose_card(*link);
		link = &(*link)->next;
	}
	while (*link != NULL)
		remove_session(link);
}

void
sessions_close(struct sessions *sessions)
{
	while (sessions->first != NULL)
		remove_session(&sessions->first);
}
