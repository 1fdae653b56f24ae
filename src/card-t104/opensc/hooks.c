/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/opensc/hooks.h"

#include "card-t104/api/device.h"
#include "card-t104/opensc/raw.h"
#include "reader/exchange.h"

int
hooks_get_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed)
{
	struct device *const device = device_of(card);
	struct flight *const flight = &device->flight;
	const bool is_ours = raw_is_ours(&device->chosen, apdu);
	struct command plain;
	struct command envelope;
	enum t104_error error;

	/* OpenSC would send the command again on a 6Cxx, which anyone can forge. */
	if (!raw_is_plain_read(apdu))
		apdu->flags |= SC_APDU_FLAGS_NO_RETRY_WL;
	raw_note_sent(&device->chosen, apdu);
	if (!is_ours) {
		error = raw_pass(&device->admin, &device->chosen, apdu);
		return error == T104_OK ? SC_ERROR_SM_NOT_APPLIED :
					  t104_error_to_opensc(card, error);
	}
	apdu->flags |= SC_APDU_FLAGS_NO_GET_RESP;
	*sealed = NULL;
	if ((error = raw_prepare(&device->admin, apdu, &plain)) == T104_OK)
		error = link_seal(&device->link, &plain, flight->envelope, &envelope);
	admin_notice_removal(&device->admin);
	if (error != T104_OK)
		return t104_error_to_opensc(card, error);
	opensc_prepare(&flight->apdu, &envelope, &flight->answer);
	*sealed = &flight->apdu;
	return SC_SUCCESS;
}

int
hooks_free_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed)
{
	struct device *const device = device_of(card);
	struct flight *const flight = &device->flight;
	struct writer response = writer_over(apdu->resp, apdu->resplen);
	struct answer plain;
	enum t104_error error;

	*sealed = NULL;
	opensc_collect(&flight->apdu, &flight->answer);
	(void)exchange_finish(card, &flight->answer); /* a failure leaves no answer to unseal */
	error = link_unseal(&device->link, &flight->answer, &plain);
	error = raw_conclude(&device->admin, apdu, error, &plain);
	admin_notice_removal(&device->admin);
	if (error != T104_OK)
		return t104_error_to_opensc(card, error);
	writer_bytes(&response, plain.data, plain.len);
	apdu->resplen = response.len;
	apdu->sw1 = plain.sw >> 8;
	apdu->sw2 = plain.sw & 0xFFU;
	return response.failed ? SC_ERROR_BUFFER_TOO_SMALL : SC_SUCCESS;
}
