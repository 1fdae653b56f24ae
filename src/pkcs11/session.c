#include "pkcs11/module.h"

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
session_find(CK_SESSION_HANDLE handle, struct session **session)
{
	if ((*session = *link_to(handle)) == NULL)
		return CKR_SESSION_HANDLE_INVALID;
	slot_poll((*session)->slot);
	return (*session = *link_to(handle)) != NULL ? CKR_OK : CKR_DEVICE_REMOVED;
}

CK_RV
session_enter(CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if ((rv = session_find(handle, session)) != CKR_OK)
		(void)module_leave(rv);
	return rv;
}

size_t
sessions_count(const struct slot *slot, CK_FLAGS with_flags)
{
	size_t found = 0;

	for (const struct session *session = sessions; session != NULL; session = session->next)
		found += session->slot == slot && (session->flags & with_flags) == with_flags;
	return found;
}

void
sessions_keep_failure(struct slot *slot)
{
	for (const struct session *session = sessions; session != NULL; session = session->next) {
		if (session->slot == slot && session->sign_failure != CKR_OK) {
			slot->lost_session = session->handle;
			slot->lost_session_failure = session->sign_failure;
		}
	}
}

void
sessions_close(struct slot *slot)
{
	for (struct session **link = &sessions; *link != NULL;) {
		if ((*link)->slot == slot)
			remove_session(link);
		else
			link = &(*link)->next;
	}
	if (slot->card != NULL)
		t104_leave(slot->card);
}

void
sessions_abandon(void)
{
	sessions = NULL;
}

static bool
logged_in_as(const struct slot *slot, CK_USER_TYPE user)
{
	return t104_logged_in(slot->card) && slot->user == user;
}

static CK_RV
open_session(CK_SLOT_ID id, CK_FLAGS flags, CK_SESSION_HANDLE *handle)
{
	struct session *session;
	struct slot *slot;
	const CK_RV rv = handle == NULL ? CKR_ARGUMENTS_BAD : slot_find_token(id, &slot);

	if (rv != CKR_OK)
		return rv;
	if ((flags & CKF_SERIAL_SESSION) == 0)
		return CKR_SESSION_PARALLEL_NOT_SUPPORTED;
	if ((flags & CKF_RW_SESSION) == 0 && logged_in_as(slot, CKU_SO))
		return CKR_SESSION_READ_WRITE_SO_EXISTS;
	if ((session = calloc(1, sizeof(*session))) == NULL)
		return CKR_HOST_MEMORY;
	session->next = sessions;
	session->handle = *handle = ++last_handle;
	session->slot = slot;
	session->flags = flags & (CKF_SERIAL_SESSION | CKF_RW_SESSION);
	sessions = session;
	return CKR_OK;
}

CK_RV
C_OpenSession(
    CK_SLOT_ID id, CK_FLAGS flags, void *application, CK_NOTIFY notify, CK_SESSION_HANDLE *handle)
{
	const CK_RV rv = module_enter();

	(void)application;
	(void)notify;
	return rv != CKR_OK ? rv : module_leave(open_session(id, flags, handle));
}

CK_RV
C_CloseSession(CK_SESSION_HANDLE handle)
{
	struct session *session;
	const CK_RV rv = session_enter(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (sessions_count(session->slot, 0) == 1)
		sessions_close(session->slot);
	else
		remove_session(link_to(handle));
	return module_leave(CKR_OK);
}

CK_RV
C_CloseAllSessions(CK_SLOT_ID id)
{
	struct slot *slot;
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if ((rv = slot_find(id, &slot)) == CKR_OK)
		sessions_close(slot);
	return module_leave(rv);
}

static CK_STATE
state_of(const struct session *session)
{
	const bool writable = (session->flags & CKF_RW_SESSION) != 0;

	if (logged_in_as(session->slot, CKU_SO))
		return CKS_RW_SO_FUNCTIONS;
	if (logged_in_as(session->slot, CKU_USER))
		return writable ? CKS_RW_USER_FUNCTIONS : CKS_RO_USER_FUNCTIONS;
	return writable ? CKS_RW_PUBLIC_SESSION : CKS_RO_PUBLIC_SESSION;
}

CK_RV
C_GetSessionInfo(CK_SESSION_HANDLE handle, CK_SESSION_INFO *info)
{
	struct session *session;
	const CK_RV rv = session_enter(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (info == NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	*info =
	    (CK_SESSION_INFO){ slot_id_of(session->slot), state_of(session), session->flags, 0 };
	return module_leave(CKR_OK);
}

static CK_RV
log_in(struct slot *slot, CK_USER_TYPE user, const CK_UTF8CHAR *pin, CK_ULONG len)
{
	if (user == CKU_CONTEXT_SPECIFIC)
		return CKR_OPERATION_NOT_INITIALIZED;
	if (user != CKU_USER && user != CKU_SO)
		return CKR_USER_TYPE_INVALID;
	if (t104_logged_in(slot->card))
		return slot->user == user ? CKR_USER_ALREADY_LOGGED_IN :
					    CKR_USER_ANOTHER_ALREADY_LOGGED_IN;
	if (user == CKU_SO && sessions_count(slot, CKF_RW_SESSION) < sessions_count(slot, 0))
		return CKR_SESSION_READ_ONLY_EXISTS;
	if (pin == NULL)
		return CKR_ARGUMENTS_BAD;
	module_log_out_at_exit();
	slot->user = user;
	return rv_from(t104_login(slot->card, cursor_over(pin, len)));
}

CK_RV
C_Login(CK_SESSION_HANDLE handle, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG len)
{
	struct session *session;
	const CK_RV rv = session_enter(handle, &session);

	return rv != CKR_OK ? rv : module_leave(log_in(session->slot, user, pin, len));
}

CK_RV
C_Logout(CK_SESSION_HANDLE handle)
{
	struct session *session;
	const CK_RV rv = session_enter(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (!t104_logged_in(session->slot->card))
		return module_leave(CKR_USER_NOT_LOGGED_IN);
	return module_leave(rv_from(t104_logout(session->slot->card)));
}

CK_RV
C_SetPIN(CK_SESSION_HANDLE handle, CK_UTF8CHAR *old_pin, CK_ULONG old_len, CK_UTF8CHAR *new_pin,
    CK_ULONG new_len)
{
	struct session *session;
	const CK_RV rv = session_enter(handle, &session);

	if (rv != CKR_OK)
		return rv;
	if (old_pin == NULL || new_pin == NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	if ((session->flags & CKF_RW_SESSION) == 0)
		return module_leave(CKR_SESSION_READ_ONLY);
	return module_leave(rv_from(t104_change_pin(
	    session->slot->card, cursor_over(old_pin, old_len), cursor_over(new_pin, new_len))));
}
