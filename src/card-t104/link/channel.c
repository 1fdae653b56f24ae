/* The life of the secure channel: opened when first needed, kept, and renewed when it fails. */
#include "card-t104/device.h"
#include "card-t104/protocol/parse.h"

const struct command t104_tries_command = { CLA_ENVELOPED, INS_READ, READ_TRIES, .p2 = ROLE_ADMIN };

void
t104_drop_channel(struct device *device)
{
	a03_close(&device->channel);
	device->login.on_channel = false;
}

static enum t104_error
agree_keys(struct device *device)
{
	EVP_PKEY *const host_key = ec_generate(K1_CURVE);
	uint8_t point[K1_POINT_LEN];
	const struct command open = { CLA_PLAIN, INS_OPEN_CHANNEL, .data = point,
		.len = sizeof(point) };
	struct answer answer;
	enum t104_error error = T104_ERR_MEMORY;

	if (host_key != NULL && k1_point(host_key, point) &&
	    (error = a03_agree(&device->channel, host_key, device->identity.key)) == T104_OK &&
	    (error = t104_send(device, &open, &answer)) == T104_OK)
		error = t104_error_from_sw(answer.sw);
	EVP_PKEY_free(host_key);
	return error;
}

enum t104_error
t104_need_channel(struct device *device)
{
	enum t104_error error;

	if (device->channel.key != NULL && !a03_worn_out(&device->channel))
		return T104_OK;
	t104_drop_channel(device);
	if ((error = t104_select_management(device)) == T104_OK)
		error = agree_keys(device);
	if (error != T104_OK)
		t104_start_over(device);
	return error;
}

static enum t104_error
read_once(struct device *device, const struct command *read, struct answer *out)
{
	enum t104_error error;

	if ((error = t104_send(device, read, out)) != T104_OK ||
	    (error = t104_error_from_sw(out->sw)) != T104_OK)
		return error;
	return out->authentic ? T104_OK : T104_ERR_NO_ANSWER;
}

enum t104_error
t104_read_here(struct device *device, const struct command *read, struct answer *out)
{
	struct a03_session *const channel = &device->channel;
	const struct a03_counters before = channel->counters;
	enum t104_error error = read_once(device, read, out);

	if (out->authentic || before.bare == 0 ||
	    (error != T104_ERR_SW_ENVELOPE && error != T104_ERR_SW_SECURITY))
		return error;
	/*
	 * Cards differ on whether a bare answer counts, and a login's answer is one. New keys would
	 * end that login and cost a second PIN, so try the other count on these keys first.
	 */
	channel->counters = before;
	channel->skips_bare = !channel->skips_bare;
	if ((error = read_once(device, read, out)) != T104_OK)
		channel->skips_bare = !channel->skips_bare;
	return error;
}

enum t104_error
t104_read(struct device *device, const struct command *read, struct answer *out)
{
	enum t104_error error = T104_OK;

	out->authentic = false;
	for (int attempt = 0; attempt < 2; attempt++) {
		if ((error = t104_need_channel(device)) == T104_OK)
			error = t104_read_here(device, read, out);
		if (out->authentic || !t104_worth_retrying(error))
			break;
		t104_start_over(device);
	}
	return error;
}

enum t104_error
t104_fetch_tries(struct device *device)
{
	struct answer answer;
	enum t104_error error = t104_read(device, &t104_tries_command, &answer);

	/* FF, the guide's answer for an unknown role, must not pass for 255 tries. */
	if (error == T104_OK)
		error = t104_decode_byte(answer_cursor(&answer), INT8_MAX, &device->tries);
	device->tries_known = error == T104_OK;
	return error;
}

enum t104_error
t104_draw_refusal(struct device *device, struct answer *out)
{
	const struct command unknown_read = { CLA_ENVELOPED, INS_READ, .p1 = READ_NOTHING };

	return t104_send(device, &unknown_read, out);
}

/* On a fresh channel: draws a bare answer, then sees if the MAC still fits. */
static enum t104_error
test_counting(struct device *device)
{
	struct answer answer;
	enum t104_error error;

	t104_drop_channel(device);
	if ((error = t104_need_channel(device)) != T104_OK)
		return error;
	if ((error = t104_draw_refusal(device, &answer)) != T104_OK)
		return error;
	if (device->channel.counters.bare != 1)
		return T104_ERR_BAD_ANSWER;
	return read_once(device, &t104_tries_command, &answer);
}

bool
t104_relearn_counting(struct device *device)
{
	device->channel.skips_bare = !device->channel.skips_bare;
	if (test_counting(device) == T104_OK)
		return true;
	device->channel.skips_bare = !device->channel.skips_bare;
	t104_start_over(device);
	return false;
}

enum t104_error
t104_open_channel(sc_card_t *card)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if ((error = t104_begin(device)) != T104_OK)
		return error;
	t104_drop_channel(device);
	return t104_end(device, t104_fetch_tries(device));
}
