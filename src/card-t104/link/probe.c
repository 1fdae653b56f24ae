/* Finding out how a card behaves where the vendor's sources differ, on one channel if it can. */
#include "card-t104/device.h"

/* A logout is the one answer without data that needs no PIN and changes nothing stored. */
static enum t104_error
probe_answers(struct device *device, struct t104_readings *readings)
{
	const struct command logout = { CLA_ENVELOPED, .ins = INS_LOGOUT };
	struct answer answer;
	enum t104_error error;

	if ((error = t104_send(device, &logout, &answer)) != T104_OK ||
	    (error = t104_error_from_sw(answer.sw)) != T104_OK)
		return error;
	readings->firmware = answer.authentic ? T104_FIRMWARE_PUBLISHED : T104_FIRMWARE_GUIDE;
	device->channel.firmware = readings->firmware;
	if (answer.authentic && (error = t104_draw_refusal(device, &answer)) != T104_OK)
		return error;
	readings->mac_on_errors = answer.authentic;
	error = t104_read_here(device, &t104_tries_command, &answer);
	return error == T104_OK || t104_relearn_counting(device) ? T104_OK : error;
}

static enum t104_error
probe_bad_mac(struct device *device, struct t104_readings *readings)
{
	struct a03_counters *const counters = &device->channel.counters;
	const uint16_t sent = counters->sent;
	struct answer answer;
	enum t104_error error;

	counters->sent++; /* the wrong IV spoils the MAC */
	if ((error = t104_send(device, &t104_tries_command, &answer)) != T104_OK)
		return error;
	readings->bad_mac_sw = answer.sw;
	counters->sent = sent;
	readings->bad_mac_ends_channel =
	    t104_send(device, &t104_tries_command, &answer) != T104_OK || !answer.authentic;
	return T104_OK;
}

enum t104_error
t104_probe_readings(sc_card_t *card, struct t104_readings *readings)
{
	struct device *const device = device_of(card);
	const enum t104_firmware proved = device->channel.firmware;
	enum t104_error error;

	if ((error = t104_begin(device)) != T104_OK)
		return error;
	if ((error = t104_fetch_tries(device)) == T104_OK &&
	    (error = probe_answers(device, readings)) == T104_OK)
		error = probe_bad_mac(device, readings);
	readings->tries = device->tries;
	readings->counts_bare_answers = !device->channel.skips_bare;
	/* A bare answer is good enough for a report, but must not lift rule 10. */
	device->channel.firmware = proved;
	t104_drop_channel(device);
	return t104_end(device, error);
}
