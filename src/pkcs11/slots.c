#include "pkcs11/slots.h"

static sc_context_t *context;
static struct watch watch;
static struct slot slots[SLOTS_MAX];
static size_t slot_count;

static void
add_new_readers(void)
{
	while (slot_count < SLOTS_MAX && slot_count < sc_ctx_get_reader_count(context)) {
		sc_reader_t *const reader = sc_ctx_get_reader(context, (unsigned int)slot_count);

		slot_init(&slots[slot_count], slot_count, reader, &watch);
		slot_count++;
	}
}

static void
poll_readers(void)
{
	for (size_t i = 0; i < slot_count; i++)
		(void)slot_poll(&slots[i]);
}

/* The first poll drops the tokens of a pcscd that has died, before OpenSC meets its successor. */
static void
refresh(void)
{
	poll_readers();
	(void)sc_ctx_detect_readers(context);
	add_new_readers();
	poll_readers();
}

static void
poll_or_refresh(struct slot *slot)
{
	if (!slot_poll(slot))
		refresh();
}

CK_RV
slots_open(void)
{
	const enum t104_error error = t104_open_context("t104-pkcs11", &context);

	if (error != T104_OK)
		return error == T104_ERR_MEMORY ? CKR_HOST_MEMORY : CKR_GENERAL_ERROR;
	add_new_readers();
	for (size_t i = 0; i < slot_count; i++)
		slot_start_watching(&slots[i]);
	return CKR_OK;
}

void
slots_close(void)
{
	for (size_t i = 0; i < slot_count; i++)
		slot_drop_token(&slots[i]);
	watch_close(&watch);
	(void)sc_release_context(context);
	slots_abandon();
}

void
slots_abandon(void)
{
	context = NULL;
	watch.connected = false;
	slot_count = 0;
	sessions_abandon();
}

void
slots_log_out(void)
{
	for (size_t i = 0; i < slot_count; i++)
		token_leave(&slots[i].token);
}

size_t
slots_list(bool with_token, CK_SLOT_ID ids[SLOTS_MAX])
{
	size_t found = 0;

	refresh();
	for (size_t i = 0; i < slot_count; i++)
		if (slot_attached(&slots[i]) &&
		    (!with_token || slot_connect_token(&slots[i]) == CKR_OK))
			ids[found++] = i;
	return found;
}

bool
slots_take_event(CK_SLOT_ID *id)
{
	refresh();
	for (size_t i = 0; i < slot_count; i++) {
		if (slot_take_event(&slots[i])) {
			*id = i;
			return true;
		}
	}
	return false;
}

CK_RV
slots_find(CK_SLOT_ID id, struct slot **slot)
{
	if (id >= slot_count)
		refresh();
	if (id >= slot_count)
		return CKR_SLOT_ID_INVALID;
	*slot = &slots[id];
	return CKR_OK;
}

CK_RV
slots_find_token(CK_SLOT_ID id, struct slot **slot)
{
	const CK_RV rv = slots_find(id, slot);

	if (rv != CKR_OK)
		return rv;
	poll_or_refresh(*slot);
	return slot_connect_token(*slot);
}

CK_RV
slots_find_session(CK_SESSION_HANDLE handle, struct session **session)
{
	if ((*session = session_find(handle)) == NULL)
		return CKR_SESSION_HANDLE_INVALID;
	poll_or_refresh(slots_owner_of(*session));
	*session = session_find(handle);
	return *session != NULL ? CKR_OK : CKR_DEVICE_REMOVED;
}

struct slot *
slots_owner_of(const struct session *session)
{
	return &slots[session->slot_id];
}

CK_RV
slots_failure_of_lost(CK_SESSION_HANDLE handle, CK_RV otherwise)
{
	CK_RV failure;

	for (size_t i = 0; i < slot_count; i++)
		if (slot_take_failure(&slots[i], handle, &failure))
			return failure;
	return otherwise;
}
