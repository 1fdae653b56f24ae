/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/retry.h"

/* A denied card looks the same to OpenSC, and pcscd logs each denial. So it gets fewer attempts. */
enum { OPENSC_ATTEMPTS = 4 };

/* What OpenSC makes of those two failures. */
static bool
may_be_garbled(int error)
{
	return error == SC_ERROR_UNKNOWN || error == SC_ERROR_CARD_NOT_PRESENT;
}

/* With no place for a card, this connects only the reader. */
static int
connect_with_retries(sc_reader_t *reader, sc_card_t **card)
{
	unsigned int attempts = 0;
	int error;

	do
		error = card != NULL ? sc_connect_card(reader, card) : reader->ops->connect(reader);
	while (may_be_garbled(error) && ++attempts < OPENSC_ATTEMPTS);
	/* OpenSC sets this for an unknown reader, and keeps it when the reader answers again. */
	if (error == SC_SUCCESS)
		reader->flags &= ~(unsigned long)SC_READER_REMOVED;
	return error;
}

int
retry_connect_card(sc_reader_t *reader, sc_card_t **card)
{
	return connect_with_retries(reader, card);
}

int
retry_connect_reader(sc_reader_t *reader)
{
	return connect_with_retries(reader, NULL);
}

void
retry_detect_readers(sc_context_t *context)
{
	for (unsigned int i = 0; i < sc_ctx_get_reader_count(context); i++) {
		const sc_reader_t *const reader = sc_ctx_get_reader(context, i);

		for (unsigned int attempts = 1;
		     attempts < OPENSC_ATTEMPTS && (reader->flags & SC_READER_REMOVED) != 0;
		     attempts++)
			(void)sc_ctx_detect_readers(context);
	}
}
