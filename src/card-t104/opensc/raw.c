/* APDUs that the application wrote itself, as with opensc-tool -s. The rules hold for them too. */
#include "card-t104/device.h"
#include "card-t104/protocol/parse.h"

static bool
is_login(const sc_apdu_t *apdu)
{
	return apdu->ins == INS_LOGIN && apdu->p1 != LOGIN_WHOAMI;
}

static bool
is_pin_change(const sc_apdu_t *apdu)
{
	return apdu->ins == INS_UPDATE && apdu->p1 == UPDATE_PIN;
}

static bool
is_read(const sc_apdu_t *apdu)
{
	return (apdu->ins == INS_READ || apdu->ins == INS_LOGIN) && !is_login(apdu) &&
	    apdu->datalen <= A03_PLAIN_MAX;
}

static struct command
command_of(const sc_apdu_t *apdu, struct cursor data)
{
	return (
	    struct command){ apdu->cla, apdu->ins, apdu->p1, apdu->p2, data.next, data.left, 0 };
}

void
t104_raw_pass(struct device *device, const sc_apdu_t *apdu)
{
	if (apdu->ins == INS_SELECT || apdu->ins == INS_OPEN_CHANNEL)
		t104_step_aside(device);
}

static enum t104_error
guard_access(struct device *device, struct cursor data)
{
	struct t104_aid aid;
	const enum t104_error error = t104_decode_access(data, &aid);

	return error != T104_OK ? error : t104_guard_access(device, &aid);
}

enum t104_error
t104_raw_prepare(struct device *device, const sc_apdu_t *apdu)
{
	const struct cursor data = cursor_over(apdu->data, apdu->datalen);
	enum t104_error error;

	if (is_login(apdu))
		return t104_guard_pin(device, data);
	if (is_pin_change(apdu) &&
	    ((error = t104_check_pin(data)) != T104_OK ||
		(error = t104_check_pairing(device->card)) != T104_OK))
		return error;
	if (apdu->ins == INS_UPDATE && apdu->p1 == UPDATE_WALLET_ACCESS &&
	    (error = guard_access(device, data)) != T104_OK)
		return error;
	if (device->login.active)
		return t104_need_admin(device);
	/* A write goes out once, so an old channel is tested with a read first. */
	if (!is_read(apdu) && device->channel.key != NULL)
		return t104_fetch_tries(device);
	if (t104_worth_retrying(error = t104_need_channel(device)))
		error = t104_need_channel(device);
	return error;
}

/* True for what a card says to an envelope that it could not open. */
static bool
channel_refused(uint16_t sw)
{
	return sw == SW_NO_CHANNEL || sw == SW_ENVELOPE || sw == SW_SECURITY ||
	    sw == SW_INSTRUCTION || sw == SW_CLASS;
}

static enum t104_error
conclude_read(
    struct device *device, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer)
{
	const struct command read = command_of(apdu, cursor_over(apdu->data, apdu->datalen));
	enum t104_error error;

	if (sent == T104_OK &&
	    (answer->authentic || (answer->sw != SW_OK && !channel_refused(answer->sw))))
		return T104_OK;
	t104_start_over(device);
	answer->sw = 0;
	if ((error = t104_need_channel(device)) == T104_OK)
		error = t104_read_here(device, &read, answer);
	/* The person asked for the card's answer, and a refusal is one. */
	return answer->sw != 0 && answer->sw != SW_OK ? T104_OK : error;
}

static enum t104_error
conclude_login(
    struct device *device, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer)
{
	const struct cursor pin = cursor_over(apdu->data, apdu->datalen);
	const enum t104_error error = t104_judge_login(device, pin, sent, answer);

	if (sent == T104_OK && answer->sw != SW_OK) {
		(void)t104_error_to_opensc(device->card, error);
		return T104_OK;
	}
	return error;
}

static enum t104_error
send_remaining_chunks(struct device *device, const sc_apdu_t *apdu, struct answer *answer)
{
	struct cursor rest = cursor_over(apdu->data, apdu->datalen);
	enum t104_error error = T104_OK;

	(void)cursor_take(&rest, A03_PLAIN_MAX);
	while (error == T104_OK && answer->sw == SW_OK && rest.left > 0) {
		const size_t len = rest.left < A03_PLAIN_MAX ? rest.left : A03_PLAIN_MAX;
		const struct command chunk = command_of(apdu, cursor_take(&rest, len));

		error = t104_send(device, &chunk, answer);
	}
	return error;
}

enum t104_error
t104_raw_conclude(
    struct device *device, const sc_apdu_t *apdu, enum t104_error sent, struct answer *answer)
{
	if (sent != T104_OK)
		t104_start_over(device);
	if (is_login(apdu))
		return conclude_login(device, apdu, sent, answer);
	if (is_read(apdu))
		return conclude_read(device, apdu, sent, answer);
	if (apdu->ins == INS_LOGOUT)
		t104_forget_login(device);
	if (is_pin_change(apdu)) {
		/* The kept PIN may be wrong now, and must not be tried again. */
		secret_free(&device->login.pin);
		t104_clear_rejected(&device->identity, cursor_over(apdu->data, apdu->datalen));
	}
	return sent != T104_OK ? sent : send_remaining_chunks(device, apdu, answer);
}
