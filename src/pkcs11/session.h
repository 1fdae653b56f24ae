/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A slot's open sessions. Nothing here asks a reader or a card. */
#ifndef PKCS11_SESSION_H
#define PKCS11_SESSION_H

#include "pkcs11/action.h"
#include "pkcs11/object.h"

enum { SLOTS_MAX = READERS_MAX };
/* How long a value or a list whose size was asked for waits for its fetch. */
enum { MEASURED_MS = 5000 };

/* Kept by api/objects.c. */
struct search {
	bool active;
	enum object found[OBJECT_END];
	size_t count, next;
};

/* Kept by api/sign.c. */
struct signing {
	const struct action *action;
	CK_RV failure; /* of the last C_Sign, until the next operation ends */
};

struct session {
	struct session *next;
	CK_SESSION_HANDLE handle;
	struct token *token;
	CK_FLAGS flags;
	struct search search;
	struct signing signing;
	struct writer measured[OBJECT_END]; /* values whose length was reported, until fetched */
	int64_t measured_at[OBJECT_END];
};

struct sessions {
	struct session *first;
};

/* The slot that a handle belongs to, so that finding a session needs only that slot's lock. */
CK_SLOT_ID session_slot_of(CK_SESSION_HANDLE handle);
CK_RV session_open(struct sessions *sessions, CK_SLOT_ID slot_id, struct token *token,
    CK_FLAGS flags, CK_SESSION_HANDLE *handle);
/* Finds an open session by its handle, or gives NULL. */
struct session *session_find(struct sessions *sessions, CK_SESSION_HANDLE handle);
void session_close(struct sessions *sessions, struct session *session);

/* Counts the sessions that have all these flags. */
size_t sessions_count(const struct sessions *sessions, CK_FLAGS with_flags);
/* Finds a session whose last C_Sign had an unknown outcome, or gives CK_INVALID_HANDLE. */
CK_SESSION_HANDLE sessions_find_in_doubt(const struct sessions *sessions);
/* Drops the values that were measured and not fetched, before an action of the session's own. */
void session_forget_values(struct session *session);
void sessions_close(struct sessions *sessions);

#endif
