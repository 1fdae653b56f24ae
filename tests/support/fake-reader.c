/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "fake-reader.h"

#include "reader/pcsc.h"

#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
int __real_sc_context_create(sc_context_t **out, const sc_context_param_t *parameters);
int __wrap_sc_context_create(sc_context_t **out, const sc_context_param_t *parameters);
int __wrap_sc_release_context(sc_context_t *context);
int __wrap_sc_ctx_detect_readers(sc_context_t *context);
unsigned int __wrap_sc_ctx_get_reader_count(sc_context_t *context);
sc_reader_t *__wrap_sc_ctx_get_reader(sc_context_t *context, unsigned int index);
__typeof__(pcsc_list) __wrap_pcsc_list;
__typeof__(pcsc_state) __wrap_pcsc_state;

static int
succeed(sc_reader_t *reader)
{
	(void)reader;
	return SC_SUCCESS;
}

static int
presence(sc_reader_t *reader)
{
	return (int)reader->flags;
}

static int
transmit(sc_reader_t *reader, sc_apdu_t *apdu)
{
	const uint8_t header[] = { apdu->cla, apdu->ins, apdu->p1, apdu->p2 };
	uint8_t buffers[2][SC_MAX_APDU_BUFFER_SIZE];
	struct writer command = writer_over(buffers[0], sizeof(buffers[0]));
	struct writer reply = writer_over(buffers[1], ANSWER_MAX + 2);
	struct cursor answer;
	int error;

	(void)reader;
	writer_bytes(&command, header, sizeof(header));
	writer_big_endian(&command, apdu->lc, apdu->lc > 0);
	writer_bytes(&command, apdu->data, apdu->lc);
	writer_big_endian(&command, apdu->le, apdu->le > 0);
	if ((error = fake_reader_transmit(cursor_over(command.data, command.len), &reply)) !=
	    SC_SUCCESS)
		return error;
	if (reply.len < 2)
		return SC_ERROR_UNKNOWN_DATA_RECEIVED;
	answer = cursor_over(reply.data, reply.len);
	apdu->resplen = reply.len - 2;
	cursor_copy(&answer, apdu->resp, apdu->resplen);
	apdu->sw1 = cursor_u8(&answer);
	apdu->sw2 = cursor_u8(&answer);
	return SC_SUCCESS;
}

static int
reset(sc_reader_t *reader, int cold)
{
	(void)reader;
	(void)cold;
	fake_reader_reset();
	return SC_SUCCESS;
}

static const struct sc_reader_operations operations = {
	.detect_card_presence = presence,
	.connect = succeed,
	.disconnect = succeed,
	.lock = succeed,
	.unlock = succeed,
	.transmit = transmit,
	.reset = reset,
};

static char name[] = "Fake reader";
static sc_reader_t the_reader = {
	.ops = &operations,
	.name = name,
	.flags = SC_READER_CARD_PRESENT,
	.active_protocol = SC_PROTO_T1,
};

/* One context serves the whole run, and it must never meet a real reader or real settings. */
int
__wrap_sc_context_create(sc_context_t **out, const sc_context_param_t *parameters)
{
	if (the_reader.ctx == NULL) {
		(void)setenv("PCSCLITE_CSOCK_NAME", "/dev/null/none", 1);
		(void)setenv("OPENSC_CONF", "/dev/null", 1);
		(void)setenv("XDG_CONFIG_HOME", "/dev/null", 1);
		(void)setenv("XDG_RUNTIME_DIR", "/dev/null", 1);
		(void)setenv("T104_PAIRING", "off", 1);
		if (__real_sc_context_create(&the_reader.ctx, parameters) != SC_SUCCESS)
			abort();
	}
	*out = the_reader.ctx;
	return SC_SUCCESS;
}

int
__wrap_sc_release_context(sc_context_t *context)
{
	(void)context;
	return SC_SUCCESS;
}

int
__wrap_sc_ctx_detect_readers(sc_context_t *context)
{
	(void)context;
	return SC_SUCCESS;
}

unsigned int
__wrap_sc_ctx_get_reader_count(sc_context_t *context)
{
	(void)context;
	return 1;
}

sc_reader_t *
__wrap_sc_ctx_get_reader(sc_context_t *context, unsigned int index)
{
	(void)context;
	return index == 0 ? &the_reader : NULL;
}

LONG
__wrap_pcsc_list(struct pcsc *pcsc, char names[READER_NAMES_MAX])
{
	(void)pcsc;
	memcpy(names, name, sizeof(name));
	names[sizeof(name)] = '\0';
	return SCARD_S_SUCCESS;
}

LONG
__wrap_pcsc_state(struct pcsc *pcsc, const char *reader, SCARD_READERSTATE *state)
{
	(void)pcsc;
	*state = (SCARD_READERSTATE){ reader, .dwEventState = SCARD_STATE_PRESENT, .cbAtr = 1 };
	return SCARD_S_SUCCESS;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
