#include "pkcs11/session.h"

#include "pkcs11/value.h"

#include <stdlib.h>

static struct session *sessions;
/* Never reset, so that no handle is valid twice. */
static CK_SESSION_HANDLE last_handle;

static void
remove_session(struct session **link)
{
	struct session *const session = *link;

	*link = session->next;
	for (size_t i = 0; i < OBJECT_END; i++)
		value_free(&session->measured[i]);
	free(session);
}

static struct session **
link_to(CK_SESSION_HANDLE handle)
{
	struct session **link = &sessions;

	while (*link != NULL && (*link)->handle != handle)
		link = &(*link)->next;
	return link;
}

CK_RV
session_open(CK_SLOT_ID slot_id, struct token *token, CK_FLAGS flags, CK_SESSION_HANDLE *handle)
{
	struct session *const session = calloc(1, sizeof(*session));

	if (session == NULL)
		return CKR_HOST_MEMORY;
	session->next = sessions;
	session->handle = *handle = ++last_handle;
	session->slot_id = slot_id;
	session->token = token;
	session->flags = flags & (CKF_SERIAL_SESSION | CKF_RW_SESSION);
	sessions = session;
	return CKR_OK;
}

struct session *
session_find(CK_SESSION_HANDLE handle)
{
	return *link_to(handle);
}

void
session_close(struct session *session)
{
	struct session **const link = link_to(session->handle);

	if (*link != NULL)
		remove_session(link);
}

size_t
sessions_count(CK_SLOT_ID slot_id, CK_FLAGS with_flags)
{
	size_t found = 0;

	for (const struct session *session = sessions; session != NULL; session = session->next)
		found += session->slot_id == slot_id && (session->flags & with_flags) == with_flags;
	return found;
}

void
sessions_keep_failure(CK_SLOT_ID slot_id, struct lost_session *lost)
{
	for (const struct session *session = sessions; session != NULL; session = session->next) {
		if (session->slot_id == slot_id && session->signing.failure != CKR_OK) {
			lost->handle = session->handle;
			lost->failure = session->signing.failure;
		}
	}
}

void
sessions_close(CK_SLOT_ID slot_id)
{
	for (struct session **link = &sessions; *link != NULL;) {
		if ((*link)->slot_id == slot_id)
			remove_session(link);
		else
			link = &(*link)->next;
	}
}

void
sessions_abandon(void)
{
	sessions = NULL;
}
