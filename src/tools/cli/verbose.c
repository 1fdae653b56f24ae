/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * The log of --verbose. It sits between OpenSC and the reader, so it sees every APDU, whoever sent
 * it. It shows no data, and no length either, since that would give away the length of a PIN.
 */
#include "tools/cli/cli.h"

#include <stdio.h>

/* A context has one reader driver, and OpenSC gives its operations no argument of ours. */
static const struct sc_reader_operations *plain;
static struct sc_reader_operations logged;

static int
log_result(int error)
{
	cli_note("%s", error == SC_SUCCESS ? "ok" : sc_strerror(error));
	return error;
}

static int
logged_connect(sc_reader_t *reader)
{
	(void)fprintf(stderr, "connect %s -> ", reader->name);
	return log_result(plain->connect(reader));
}

static int
logged_reset(sc_reader_t *reader, int cold)
{
	(void)fprintf(stderr, "reset %s -> ", cold ? "cold" : "warm");
	return log_result(plain->reset(reader, cold));
}

/* The header comes first, so that the log names a command on which the card hangs. */
static int
logged_transmit(sc_reader_t *reader, sc_apdu_t *apdu)
{
	int error;

	(void)fprintf(
	    stderr, "apdu %02X%02X%02X%02X -> ", apdu->cla, apdu->ins, apdu->p1, apdu->p2);
	error = plain->transmit(reader, apdu);
	if (error != SC_SUCCESS)
		return log_result(error);
	cli_note("%02X%02X", apdu->sw1, apdu->sw2);
	return SC_SUCCESS;
}

void
cli_log_reader(sc_reader_t *reader)
{
	if (reader->ops == &logged)
		return;
	plain = reader->ops;
	logged = *plain;
	logged.connect = plain->connect != NULL ? logged_connect : NULL;
	logged.reset = plain->reset != NULL ? logged_reset : NULL;
	logged.transmit = plain->transmit != NULL ? logged_transmit : NULL;
	reader->ops = &logged;
}
