/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "pkcs11/slot.h"

#include <stdlib.h>

struct slot *
slot_new(const struct reader_list *readers, size_t index)
{
	struct slot *const slot = calloc(1, sizeof(*slot));

	if (slot == NULL || !connection_init(&slot->connection, readers, index)) {
		free(slot);
		return NULL;
	}
	atomic_init(&slot->owners, 1);
	return slot;
}

struct slot *
slot_own(struct slot *slot)
{
	(void)atomic_fetch_add(&slot->owners, 1);
	return slot;
}

void
slot_disown(struct slot *slot)
{
	if (atomic_fetch_sub(&slot->owners, 1) > 1)
		return;
	slot_drop_token(slot);
	sessions_close(&slot->sessions);
	connection_destroy(&slot->connection);
	free(slot);
}

void
slot_unlock(struct slot *slot)
{
	if (token_gone(&slot->token))
		connection_note_gone(&slot->connection);
	if (sessions_count(&slot->sessions, 0) == 0)
		token_let_go(&slot->token);
	connection_unlock(&slot->connection);
}

void
slot_drop_token(struct slot *slot)
{
	connection_note_gone(&slot->connection);
	sessions_lose_card(&slot->sessions);
	token_leave(&slot->token);
	token_disconnect(&slot->token);
	connection_close(&slot->connection);
}

void
slot_close_session(struct slot *slot, struct session *session)
{
	const bool had_card = session->token != NULL;

	session_close(&slot->sessions, session);
	if (had_card && sessions_count(&slot->sessions, 0) == 0)
		token_tidy_up(&slot->token);
}

void
slot_close_sessions(struct slot *slot)
{
	sessions_close(&slot->sessions);
	token_tidy_up(&slot->token);
}
