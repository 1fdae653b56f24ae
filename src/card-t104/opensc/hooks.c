/* OpenSC's secure messaging hooks. Every CLA 84 APDU passes here, ours or the application's. */
#include "card-t104/device.h"

/* The vendor's client asks for FF bytes, and only that is known to work. */
enum { ENVELOPE_LE = 0xFF };

/* Raw data beyond one envelope follows from t104_raw_conclude. */
static enum t104_error
seal(struct device *device, const sc_apdu_t *apdu)
{
	const uint8_t header[] = { apdu->cla, apdu->ins, apdu->p1, apdu->p2 };
	const size_t len = apdu->datalen < A03_PLAIN_MAX ? apdu->datalen : A03_PLAIN_MAX;
	struct flight *const flight = &device->flight;
	struct writer envelope = writer_over(flight->envelope, sizeof(flight->envelope));
	struct command sealed = { apdu->cla, apdu->ins, apdu->p1, apdu->p2, .le = ENVELOPE_LE };
	enum t104_error error;

	if (device->channel.key == NULL)
		return T104_ERR_SW_NO_CHANNEL;
	error = a03_wrap(&device->channel, header, cursor_over(apdu->data, len), &envelope);
	sealed.data = envelope.data;
	sealed.len = envelope.len;
	opensc_prepare(&flight->apdu, &sealed, &flight->answer);
	return error;
}

static enum t104_error
unseal(struct device *device, struct answer *plain)
{
	struct flight *const flight = &device->flight;
	struct writer data = writer_over(plain->data, sizeof(plain->data));
	enum t104_error error = T104_ERR_TRANSMIT;

	opensc_collect(&flight->apdu, &flight->answer);
	if (flight->answer.sw != 0 && device->channel.key != NULL)
		error = a03_unwrap(
		    &device->channel, flight->answer.sw, answer_cursor(&flight->answer), &data);
	plain->len = data.len;
	plain->sw = flight->answer.sw;
	plain->authentic = flight->authentic = error == T104_OK && flight->answer.len > 0;
	if (plain->authentic)
		device->key_assumed = false;
	return error;
}

int
t104_get_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed)
{
	struct device *const device = device_of(card);
	enum t104_error error = T104_OK;

	if (apdu->cla != CLA_ENVELOPED) {
		if (!device->sending)
			t104_raw_pass(device, apdu);
		return SC_ERROR_SM_NOT_APPLIED;
	}
	/* OpenSC would send the command again on a 6Cxx, which anyone can forge. */
	apdu->flags |= SC_APDU_FLAGS_NO_RETRY_WL | SC_APDU_FLAGS_NO_GET_RESP;
	if (!device->sending)
		error = t104_raw_prepare(device, apdu);
	if (error == T104_OK)
		error = seal(device, apdu);
	device->flight.error = error;
	*sealed = error == T104_OK ? &device->flight.apdu : NULL;
	return t104_error_to_opensc(card, error);
}

int
t104_free_sm_apdu(sc_card_t *card, sc_apdu_t *apdu, sc_apdu_t **sealed)
{
	struct device *const device = device_of(card);
	struct writer response = writer_over(apdu->resp, apdu->resplen);
	struct answer plain;
	enum t104_error error = unseal(device, &plain);

	*sealed = NULL;
	if (!device->sending)
		error = t104_raw_conclude(device, apdu, error, &plain);
	else if (error != T104_ERR_TRANSMIT) /* for that one, OpenSC knows the cause */
		device->flight.error = error;
	if (error != T104_OK)
		return t104_error_to_opensc(card, error);
	writer_bytes(&response, plain.data, plain.len);
	apdu->resplen = response.len;
	apdu->sw1 = plain.sw >> 8;
	apdu->sw2 = plain.sw & 0xFFU;
	return response.failed ? SC_ERROR_BUFFER_TOO_SMALL : SC_SUCCESS;
}
