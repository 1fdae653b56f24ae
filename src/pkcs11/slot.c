/* Readers and cards coming and going. A slot's ID is its reader's place in OpenSC's list. */
#include "pkcs11/module.h"

#include <string.h>

enum { SLOTS_MAX = 128 };

static sc_context_t *context;
static struct watch watch;
static struct slot slots[SLOTS_MAX];
static size_t slot_count;

static void
drop_token(struct slot *slot)
{
	sessions_keep_failure(slot);
	sessions_close(slot);
	if (slot->card != NULL)
		(void)sc_disconnect_card(slot->card);
	slot->card = NULL;
	slot->foreign = false;
	slot->occupancy_known = false;
}

static bool
is_attached(const struct slot *slot)
{
	return (slot->reader->flags & SC_READER_REMOVED) == 0;
}

/* False if the reader or pcscd is not there to ask. */
static bool
poll_reader(struct slot *slot)
{
	const bool changed = watch_reader(&watch, slot->reader, &slot->sighting);

	if (changed || (slot->card != NULL && t104_card_gone(slot->card)))
		drop_token(slot);
	slot->event = slot->event || changed;
	return slot->sighting.reachable;
}

static void
add_new_readers(void)
{
	while (slot_count < SLOTS_MAX && slot_count < sc_ctx_get_reader_count(context)) {
		slots[slot_count] =
		    (struct slot){ .reader = sc_ctx_get_reader(context, (unsigned int)slot_count) };
		slot_count++;
	}
}

static void
poll_readers(void)
{
	for (size_t i = 0; i < slot_count; i++)
		(void)poll_reader(&slots[i]);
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

void
slot_poll(struct slot *slot)
{
	if (!poll_reader(slot))
		refresh();
}

CK_RV
slots_open(void)
{
	const enum t104_error error = t104_open_context("t104-pkcs11", &context);

	if (error != T104_OK)
		return error == T104_ERR_MEMORY ? CKR_HOST_MEMORY : CKR_GENERAL_ERROR;
	add_new_readers();
	/* A card that was already there is no event. */
	for (size_t i = 0; i < slot_count; i++)
		(void)watch_reader(&watch, slots[i].reader, &slots[i].sighting);
	return CKR_OK;
}

void
slots_close(void)
{
	for (size_t i = 0; i < slot_count; i++)
		drop_token(&slots[i]);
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
		if (slots[i].card != NULL)
			t104_leave(slots[i].card);
}

CK_RV
slot_find(CK_SLOT_ID id, struct slot **slot)
{
	if (id >= slot_count)
		refresh();
	if (id >= slot_count)
		return CKR_SLOT_ID_INVALID;
	*slot = &slots[id];
	return CKR_OK;
}

CK_SLOT_ID
slot_id_of(const struct slot *slot)
{
	return (CK_SLOT_ID)(slot - slots);
}

static CK_RV
connect_token(struct slot *slot)
{
	enum t104_error error;

	if (slot->card != NULL)
		return CKR_OK;
	if (!slot->sighting.present || slot->foreign)
		return slot->foreign ? CKR_TOKEN_NOT_RECOGNIZED : CKR_TOKEN_NOT_PRESENT;
	error = t104_error_from_opensc(sc_connect_card(slot->reader, &slot->card));
	slot->foreign = error != T104_OK && error != T104_ERR_MEMORY && error != T104_ERR_REMOVED &&
	    error != T104_ERR_TRANSMIT && error != T104_ERR_BUSY;
	if (slot->foreign)
		return CKR_TOKEN_NOT_RECOGNIZED;
	return error == T104_ERR_REMOVED ? CKR_TOKEN_NOT_PRESENT : rv_from(error);
}

CK_RV
slot_find_token(CK_SLOT_ID id, struct slot **slot)
{
	const CK_RV rv = slot_find(id, slot);

	if (rv != CKR_OK)
		return rv;
	slot_poll(*slot);
	return connect_token(*slot);
}

CK_RV
slots_failure_of_lost(CK_SESSION_HANDLE handle, CK_RV otherwise)
{
	for (size_t i = 0; i < slot_count; i++) {
		if (handle != CK_INVALID_HANDLE && slots[i].lost_session == handle) {
			slots[i].lost_session = CK_INVALID_HANDLE;
			return slots[i].lost_session_failure;
		}
	}
	return otherwise;
}

CK_RV
C_GetSlotList(CK_BBOOL token_present, CK_SLOT_ID *list, CK_ULONG *count)
{
	CK_SLOT_ID ids[SLOTS_MAX];
	size_t found = 0;
	CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (count == NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	refresh();
	for (size_t i = 0; i < slot_count; i++)
		if (is_attached(&slots[i]) &&
		    (!token_present || connect_token(&slots[i]) == CKR_OK))
			ids[found++] = i;
	if ((rv = report_count(list, count, found)) == CKR_OK && list != NULL)
		memcpy(list, ids, found * sizeof(*list));
	return module_leave(rv);
}

static bool
take_event(CK_SLOT_ID *id)
{
	refresh();
	for (size_t i = 0; i < slot_count; i++) {
		if (slots[i].event) {
			slots[i].event = false;
			*id = i;
			return true;
		}
	}
	return false;
}

/* Polls rather than blocks in pcscd: no cancel can be lost, and pcscd may restart meanwhile. */
CK_RV
C_WaitForSlotEvent(CK_FLAGS flags, CK_SLOT_ID *id, void *reserved)
{
	const CK_RV rv = module_enter();

	if (rv != CKR_OK)
		return rv;
	if (id == NULL || reserved != NULL)
		return module_leave(CKR_ARGUMENTS_BAD);
	while (!take_event(id)) {
		if ((flags & CKF_DONT_BLOCK) != 0)
			return module_leave(CKR_NO_EVENT);
		if (!module_pause())
			return module_leave(CKR_CRYPTOKI_NOT_INITIALIZED);
	}
	return module_leave(CKR_OK);
}
