/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/slots.h"

#include "common/clock.h"
#include "pkcs11/autoload.h"
#include "pkcs11/lock.h"
#include "reader/sockets.h"

/* Long enough for another program's ordinary call, but not for a person. */
enum { PATIENCE_MS = 3 * MS_PER_SECOND, ONLY_CARD_PATIENCE_MS = 12 * MS_PER_SECOND };
/* A waiter looks this often at what PC/SC does not tell, such as a mute card. */
enum { BACKSTOP_MS = MS_PER_SECOND / 2 };

static struct reader_list readers;
static struct slot *slots[SLOTS_MAX];
static size_t slot_count;

static void
add_slots(void)
{
	while (slot_count < readers.count &&
	    (slots[slot_count] = slot_new(&readers, slot_count)) != NULL)
		slot_count++;
}

static void
refresh(void)
{
	reader_list_refresh(&readers);
	add_slots();
}

/* With both locks. It gives up the module's, since dropping a token may take a logout. */
static void
catch_up(struct slot *slot)
{
	bool new_visit;

	if (token_gone(&slot->token))
		connection_note_gone(&slot->connection);
	new_visit = connection_update(&slot->connection, &readers);
	module_unlock();
	if (new_visit || token_gone(&slot->token))
		slot_drop_token(slot);
}

/* So that the PIN of a card that has gone is wiped, though the application may never ask again. */
static CK_RV
refresh_and_drop_departed(void)
{
	CK_RV rv = CKR_OK;

	refresh();
	for (size_t i = 0; rv == CKR_OK && i < slot_count; i++) {
		struct slot *const slot = slots[i];

		if (!connection_card_left(&slot->connection, &readers) ||
		    !connection_lock(&slot->connection, 0))
			continue;
		catch_up(slot_own(slot));
		slot_unlock(slot);
		slot_disown(slot);
		rv = module_relock();
	}
	return rv;
}

CK_RV
slots_open(bool may_start_threads)
{
	const struct application module = { "t104-pkcs11", token_driver() };
	const int error = reader_list_open(&readers, module, may_start_threads);

	if (error != SC_SUCCESS)
		return error == SC_ERROR_OUT_OF_MEMORY ? CKR_HOST_MEMORY : CKR_GENERAL_ERROR;
	add_slots();
	return CKR_OK;
}

static size_t
own_all(struct slot *all[SLOTS_MAX])
{
	for (size_t i = 0; i < slot_count; i++)
		all[i] = slot_own(slots[i]);
	return slot_count;
}

/* A call in progress is given a moment to end. */
static void
visit_and_disown(struct slot *all[], size_t count, void (*visit)(struct slot *))
{
	for (size_t i = 0; i < count; i++) {
		if (connection_lock(&all[i]->connection, MS_PER_SECOND / 2)) {
			visit(all[i]);
			slot_unlock(all[i]);
		}
		slot_disown(all[i]);
	}
}

static void
close_slot(struct slot *slot)
{
	slot_close_sessions(slot);
	slot_drop_token(slot);
}

void
slots_finalize(void)
{
	struct slot *all[SLOTS_MAX];
	const size_t count = own_all(all);

	while (slot_count > 0) {
		slot_disown(slots[--slot_count]);
		slots[slot_count] = NULL;
	}
	reader_list_close(&readers);
	waiters_wake();
	module_finalize();
	visit_and_disown(all, count, close_slot);
}

void
slots_abandon(void)
{
	slot_count = 0;
	waiters_abandon();
	sockets_close_in_child();
}

static void
log_out(struct slot *slot)
{
	token_tidy_up(&slot->token);
}

void
slots_log_out_at_exit(void)
{
	struct slot *all[SLOTS_MAX];
	size_t count;

	if (!module_enter_at_exit())
		return;
	count = own_all(all);
	module_unlock_at_exit();
	visit_and_disown(all, count, log_out);
	(void)module_leave(CKR_OK);
}

/* With the slot's lock. */
static bool
connect_unless_held(struct slot *slot)
{
	struct connection *const connection = &slot->connection;
	long patience = PATIENCE_MS;

	if (module_relock() != CKR_OK)
		return false;
	/* A program that asked for this module, and has no other card, would rather wait. */
	if (reader_list_count_cards(&readers) == 1 && !module_is_autoloaded())
		patience = ONLY_CARD_PATIENCE_MS;
	catch_up(slot);
	connection_learn_vendor(connection);
	if (!connection_await_reader(connection, patience))
		return false;
	return token_connect(&slot->token, connection) == CKR_OK;
}

CK_RV
slots_check_token(struct slot *slot, bool *has_token)
{
	struct connection *const connection = &slot->connection;
	uint64_t visit;
	bool present;

	reader_list_poll(&readers, connection->index);
	visit = readers.readers[connection->index].visit;
	present = readers.readers[connection->index].sighting.present;
	*has_token = connection->card_visit == visit;
	if (*has_token || connection->foreign_visit == visit)
		return CKR_OK;
	module_unlock();
	if (connection_lock(connection, present ? PATIENCE_MS : 0)) {
		*has_token = connect_unless_held(slot);
		slot_unlock(slot);
	} else {
		*has_token = connection->card_visit == visit;
	}
	return module_relock();
}

bool
slots_is_empty(const struct slot *slot)
{
	const struct sighting *const seen = &readers.readers[slot->connection.index].sighting;

	return watch_shows_empty(seen) && !seen->may_hold_card;
}

CK_RV
slots_list(bool with_token, CK_SLOT_ID ids[SLOTS_MAX], size_t *count)
{
	CK_RV rv = refresh_and_drop_departed();

	*count = 0;
	for (size_t i = 0; rv == CKR_OK && i < slot_count; i++) {
		bool listed = !with_token;

		if (with_token && readers.readers[i].sighting.present) {
			struct slot *const slot = slot_own(slots[i]);

			rv = slots_check_token(slot, &listed);
			slot_disown(slot);
		}
		if (listed)
			ids[(*count)++] = i;
	}
	return rv;
}

CK_RV
slots_take_event(CK_SLOT_ID *id)
{
	const CK_RV rv = refresh_and_drop_departed();

	if (rv != CKR_OK)
		return rv;
	for (size_t i = 0; i < slot_count; i++) {
		if (connection_take_event(&slots[i]->connection, &readers)) {
			*id = i;
			return CKR_OK;
		}
	}
	return CKR_NO_EVENT;
}

CK_RV
slots_await_change(struct waiter *waiter)
{
	struct wait wait;

	wait_init(&wait, BACKSTOP_MS);
	for (size_t i = 0; i < slot_count; i++)
		connection_add_to_wait(&slots[i]->connection, &readers, &wait);
	return waiter_sleep(waiter, &wait, &readers.pcsc);
}

CK_RV
slots_find(CK_SLOT_ID id, struct slot **slot)
{
	if (id >= slot_count)
		refresh();
	if (id >= slot_count)
		return CKR_SLOT_ID_INVALID;
	*slot = slot_own(slots[id]);
	return CKR_OK;
}

static CK_RV
poll_and_catch_up(struct slot *slot)
{
	const CK_RV rv = module_relock();

	if (rv != CKR_OK)
		return rv;
	reader_list_poll(&readers, slot->connection.index);
	catch_up(slot);
	return CKR_OK;
}

CK_RV
slots_find_token(struct slot *slot)
{
	const CK_RV rv = poll_and_catch_up(slot);

	return rv != CKR_OK ? rv : token_connect(&slot->token, &slot->connection);
}

CK_RV
slots_find_session(struct slot *slot, CK_SESSION_HANDLE handle, struct session **session)
{
	CK_RV rv = CKR_SESSION_HANDLE_INVALID;

	*session = session_find(&slot->sessions, handle);
	if (*session == NULL || (*session)->token == NULL)
		return rv;
	rv = poll_and_catch_up(slot);
	*session = rv == CKR_OK ? session_find(&slot->sessions, handle) : NULL;
	if (rv == CKR_OK && (*session == NULL || (*session)->token == NULL))
		return CKR_DEVICE_REMOVED;
	return rv;
}
