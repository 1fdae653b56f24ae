/* The table of open sessions. It says whose a handle is, and never asks a reader or a card. */
#ifndef PKCS11_SESSION_H
#define PKCS11_SESSION_H

#include "pkcs11/action.h"
#include "pkcs11/object.h"

/* Kept by api/objects.c. */
struct search {
	bool active;
	enum object found[OBJECT_END];
	size_t count, next;
};

/* Kept by api/sign.c. */
struct signing {
	const struct action *action;
	CK_RV failure;      /* of the last C_Sign, until the next C_SignInit */
	CK_RV part_failure; /* the same, for the operation that C_SignInit then began */
};

struct session {
	struct session *next;
	CK_SESSION_HANDLE handle;
	CK_SLOT_ID slot_id;
	struct token *token;
	CK_FLAGS flags;
	struct search search;
	struct signing signing;
	struct writer measured[OBJECT_END]; /* values whose length was reported, until fetched */
};

/* A failed C_Sign may have cost the session its card. pkcs11-tool must still learn why. */
struct lost_session {
	CK_SESSION_HANDLE handle;
	CK_RV failure;
};

CK_RV session_open(
    CK_SLOT_ID slot_id, struct token *token, CK_FLAGS flags, CK_SESSION_HANDLE *handle);
/* NULL if no open session has this handle. */
struct session *session_find(CK_SESSION_HANDLE handle);
void session_close(struct session *session);

size_t sessions_count(CK_SLOT_ID slot_id, CK_FLAGS with_flags);
/* Changes *lost only if a session of this slot holds a failure. */
void sessions_keep_failure(CK_SLOT_ID slot_id, struct lost_session *lost);
void sessions_close(CK_SLOT_ID slot_id);
/* In a forked child: forgets the parent's sessions. */
void sessions_abandon(void);

#endif
