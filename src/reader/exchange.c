/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/exchange.h"

enum { SW1_MORE = 0x61, SW1_WRONG_LE = 0x6C, SW_NO_DIAGNOSIS = 0x6F00, INS_GET_RESPONSE = 0xC0 };
enum { ATTEMPTS = 3 };

bool
exchange_is_unclear(uint16_t sw)
{
	const unsigned int sw1 = sw >> 8;

	return sw1 <= SW1_MORE || (sw1 >= 0x63 && sw1 <= 0x65) || sw1 == SW1_WRONG_LE ||
	    sw == SW_NO_DIAGNOSIS;
}

/* The length in a 61xx or 6Cxx. */
static size_t
announced(const struct answer *answer)
{
	return (answer->sw & 0xFF) != 0 ? answer->sw & 0xFFU : ANSWER_MAX;
}

static int
transmit(sc_card_t *card, const struct command *command, unsigned int flags, struct answer *answer)
{
	sc_apdu_t apdu;
	int error;

	opensc_prepare(&apdu, command, answer);
	if ((flags & EXCHANGE_PAST_HOOKS) != 0)
		apdu.flags |= SC_APDU_FLAGS_NO_SM;
	if ((error = sc_transmit_apdu(card, &apdu)) == SC_SUCCESS)
		opensc_collect(&apdu, answer);
	return error;
}

/* OpenSC calls an answer of no bytes "unknown data". The card gave none. */
static int
name_silence(int error)
{
	return error == SC_ERROR_UNKNOWN_DATA_RECEIVED ? SC_ERROR_TRANSMIT_FAILED : error;
}

int
exchange_finish(sc_card_t *card, struct answer *answer)
{
	struct writer whole = writer_over(answer->data, sizeof(answer->data));

	whole.len = answer->len;
	while (answer->sw >> 8 == SW1_MORE) {
		const struct command get = { .ins = INS_GET_RESPONSE, .le = announced(answer) };
		struct answer part;
		int error = name_silence(transmit(card, &get, EXCHANGE_PAST_HOOKS, &part));

		writer_bytes(&whole, part.data, part.len);
		/* A refusal of GET RESPONSE must not pass for the answer to the command. */
		if (error == SC_SUCCESS && (part.len == 0 || whole.failed))
			error = SC_ERROR_TRANSMIT_FAILED;
		answer->len = error == SC_SUCCESS ? whole.len : 0;
		answer->sw = error == SC_SUCCESS ? part.sw : 0;
		if (error != SC_SUCCESS)
			return error;
	}
	return SC_SUCCESS;
}

static int
transmit_read(sc_card_t *card, struct command read, unsigned int flags, struct answer *answer)
{
	int error = SC_SUCCESS;

	for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
		struct command corrected = read;

		error = transmit(card, &read, flags, answer);
		if (error == SC_SUCCESS && answer->sw >> 8 == SW1_WRONG_LE && read.len == 0) {
			corrected.le = announced(answer);
			error = transmit(card, &corrected, flags, answer);
		}
		if (error != SC_SUCCESS && error != SC_ERROR_UNKNOWN_DATA_RECEIVED)
			break;
		if (error == SC_SUCCESS)
			error = exchange_finish(card, answer);
		if (error == SC_SUCCESS && !exchange_is_unclear(answer->sw))
			break;
	}
	return error;
}

int
exchange_apdu(
    sc_card_t *card, const struct command *command, unsigned int flags, struct answer *answer)
{
	int error;

	*answer = (struct answer){ 0 };
	/* Nobody else may come between a command and its GET RESPONSE. */
	if ((error = sc_lock(card)) != SC_SUCCESS)
		return error;
	if ((flags & EXCHANGE_READ) != 0)
		error = transmit_read(card, *command, flags, answer);
	else if ((error = transmit(card, command, flags, answer)) == SC_SUCCESS)
		error = exchange_finish(card, answer);
	(void)sc_unlock(card);
	return name_silence(error);
}

int
exchange_ask(sc_card_t *card, const struct command *question, struct answer *answer)
{
	const int error = exchange_apdu(card, question, EXCHANGE_READ, answer);

	return error == SC_SUCCESS && exchange_is_unclear(answer->sw) ? SC_ERROR_TRANSMIT_FAILED :
									error;
}
