#include "pkcs11/slot.h"

void
slot_init(struct slot *slot, CK_SLOT_ID id, sc_reader_t *reader, struct watch *watch)
{
	*slot = (struct slot){ .id = id, .reader = reader, .watch = watch };
}

bool
slot_attached(const struct slot *slot)
{
	return (slot->reader->flags & SC_READER_REMOVED) == 0;
}

void
slot_start_watching(struct slot *slot)
{
	(void)watch_reader(slot->watch, slot->reader, &slot->sighting);
}

bool
slot_poll(struct slot *slot)
{
	const bool changed = watch_reader(slot->watch, slot->reader, &slot->sighting);

	if (changed || token_gone(&slot->token))
		slot_drop_token(slot);
	slot->event = slot->event || changed;
	return slot->sighting.reachable;
}

bool
slot_take_event(struct slot *slot)
{
	const bool event = slot->event;

	slot->event = false;
	return event;
}

bool
slot_take_failure(struct slot *slot, CK_SESSION_HANDLE handle, CK_RV *failure)
{
	if (handle == CK_INVALID_HANDLE || slot->lost.handle != handle)
		return false;
	slot->lost.handle = CK_INVALID_HANDLE;
	*failure = slot->lost.failure;
	return true;
}

CK_RV
slot_connect_token(struct slot *slot)
{
	return token_connect(&slot->token, slot->reader, slot->sighting.present);
}

void
slot_drop_token(struct slot *slot)
{
	sessions_keep_failure(slot->id, &slot->lost);
	slot_close_sessions(slot);
	token_disconnect(&slot->token);
}

void
slot_close_session(struct slot *slot, struct session *session)
{
	if (sessions_count(slot->id, 0) == 1)
		slot_close_sessions(slot);
	else
		session_close(session);
}

void
slot_close_sessions(struct slot *slot)
{
	sessions_close(slot->id);
	token_leave(&slot->token);
}
