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
enum { FAILED_INPUT_MAX = 256 };

/* Kept by api/objects.c. */
struct search {
	bool active;
	enum object found[OBJECT_END];
	size_t count, next;
};

/* Kept by api/sign.c. */
struct failed_sign {
	CK_RV rv; /* CKR_OK if there is none */
	const struct action *action;
	uint8_t input[FAILED_INPUT_MAX]; /* its start */
	size_t input_len;
	int64_t at_ms;
};

struct signing {
	const struct action *action;
	struct failed_sign failed; /* the last C_Sign, until the next operation ends */
};

struct session {
	struct session *next;
	CK_SESSION_HANDLE handle;
	struct token *token; /* NULL once the card has left */
	CK_FLAGS flags;
	struct last_result last_result;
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
/* Finds a session by its handle, also one whose card has left, or gives NULL. */
struct session *session_find(struct sessions *sessions, CK_SESSION_HANDLE handle);
void session_close(struct sessions *sessions, struct session *session);

/* Counts the sessions that have their card, and all these flags. */
size_t sessions_count(const struct sessions *sessions, CK_FLAGS with_flags);
/* Takes the card from every session. The newest stay until they are closed, for last-result. */
void sessions_lose_card(struct sessions *sessions);
/* Drops the values that were measured and not fetched, before an action of the session's own. */
void session_forget_values(struct session *session);
/* Ends the operation of a session whose card has left, notes that, and hands back the value. */
CK_RV session_refuse_without_card(struct session *session, CK_RV rv);
void sessions_close(struct sessions *sessions);

#endif
