/* The management applet's settings. A write goes out once, and counts when the card proves it. */
#include "card-t104/device.h"
#include "card-t104/protocol/parse.h"

static enum t104_error
fetch_timeout(struct device *device, uint16_t *timeout)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_TIMEOUT };
	struct answer answer;
	const enum t104_error error = t104_read(device, &read, &answer);

	return error != T104_OK ? error : t104_decode_timeout(answer_cursor(&answer), timeout);
}

static enum t104_error
fetch_occupancy(struct device *device, bool occupied[T104_CONTAINERS])
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_OCCUPANCY };
	struct answer answer;
	const enum t104_error error = t104_read(device, &read, &answer);

	return error != T104_OK ? error : t104_decode_occupancy(answer_cursor(&answer), occupied);
}

enum t104_error
t104_fetch_container(struct device *device, uint8_t index, struct t104_container *container)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, READ_CONTAINER, .data = &index,
		.len = 1 };
	struct answer answer;
	const enum t104_error error = t104_read(device, &read, &answer);

	if (error != T104_OK)
		return error;
	if (answer.len == 0)
		return T104_ERR_NO_CONTAINER;
	return t104_decode_container(answer_cursor(&answer), container);
}

enum t104_error
t104_fetch_containers(struct device *device, struct t104_container all[T104_CONTAINERS])
{
	bool occupied[T104_CONTAINERS] = { false };
	enum t104_error error = fetch_occupancy(device, occupied);

	for (size_t i = 0; i < T104_CONTAINERS; i++) {
		all[i] = (struct t104_container){ 0 };
		if (error == T104_OK && occupied[i])
			error = t104_fetch_container(device, (uint8_t)i, &all[i]);
	}
	return error;
}

static enum t104_error
fetch_info(struct device *device, struct t104_info *info)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, .p1 = READ_INFO };
	struct answer answer;
	enum t104_error error = t104_read_plain_info(device, info);

	if (error == T104_ERR_SW_CLASS && device->channel.key != NULL) {
		error = t104_read(device, &read, &answer);
		return error != T104_OK ? error :
					  t104_adopt_info(device, answer_cursor(&answer), info);
	}
	if (!t104_worth_retrying(error))
		return error;
	t104_start_over(device);
	return t104_identify(device, info);
}

enum t104_error
t104_read_info(sc_card_t *card, struct t104_info *info)
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error : t104_end(device, fetch_info(device, info));
}

enum t104_error
t104_read_tries(sc_card_t *card, uint8_t *tries)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if ((error = t104_begin(device)) != T104_OK)
		return error;
	error = t104_fetch_tries(device);
	*tries = device->tries;
	return t104_end(device, error);
}

enum t104_error
t104_read_timeout(sc_card_t *card, uint16_t *timeout)
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error : t104_end(device, fetch_timeout(device, timeout));
}

enum t104_error
t104_read_occupancy(sc_card_t *card, bool occupied[T104_CONTAINERS])
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error : t104_end(device, fetch_occupancy(device, occupied));
}

enum t104_error
t104_read_container(sc_card_t *card, uint8_t index, struct t104_container *out)
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error :
				  t104_end(device, t104_fetch_container(device, index, out));
}

enum t104_error
t104_read_containers(sc_card_t *card, struct t104_container all[T104_CONTAINERS])
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error : t104_end(device, t104_fetch_containers(device, all));
}

enum t104_error
t104_write_as_admin(struct device *device, const struct command *write, struct written *out)
{
	struct answer answer;
	enum t104_error error;

	*out = (struct written){ .cause = T104_ERR_NOT_APPLIED };
	if ((error = t104_need_admin(device)) != T104_OK)
		return error;
	if ((error = t104_send(device, write, &answer)) == T104_OK)
		error = t104_error_from_sw(answer.sw);
	if (error == T104_ERR_SW_ROLE)
		device->login.on_channel = false;
	if (error != T104_OK)
		out->cause = error;
	out->proved = answer.authentic && error == T104_OK;
	return answer.authentic ? error : T104_OK;
}

enum t104_error
t104_begin_as_admin(struct device *device)
{
	return device->login.active ? t104_begin(device) : T104_ERR_NOT_LOGGED_IN;
}

static enum t104_error
set_timeout(struct device *device, uint16_t timeout)
{
	const uint8_t data[] = { (uint8_t)(timeout >> 8), (uint8_t)timeout };
	const struct command write = { CLA_ENVELOPED, INS_UPDATE, UPDATE_TIMEOUT, .data = data,
		.len = sizeof(data) };
	struct written written;
	enum t104_error error;
	uint16_t now = 0;

	if ((error = t104_write_as_admin(device, &write, &written)) != T104_OK || written.proved)
		return error;
	if ((error = fetch_timeout(device, &now)) != T104_OK)
		return error;
	return now == timeout ? T104_OK : written.cause;
}

enum t104_error
t104_set_timeout(sc_card_t *card, uint16_t timeout)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if (timeout != T104_TIMEOUT_NEVER && (error = t104_check_timeout(timeout)) != T104_OK)
		return error;
	if ((error = t104_begin_as_admin(device)) != T104_OK)
		return error;
	return t104_end(device, set_timeout(device, timeout));
}

static enum t104_error
cleanup(struct device *device, uint8_t *freed)
{
	const struct command write = { CLA_ENVELOPED, .ins = INS_CLEANUP };
	bool before[T104_CONTAINERS];
	bool after[T104_CONTAINERS];
	struct written written;
	enum t104_error error;

	*freed = 0;
	if ((error = fetch_occupancy(device, before)) != T104_OK)
		return error;
	if ((error = t104_write_as_admin(device, &write, &written)) != T104_OK)
		return error;
	if ((error = fetch_occupancy(device, after)) != T104_OK)
		return error;
	for (size_t i = 0; i < T104_CONTAINERS; i++)
		if (before[i] && !after[i])
			(*freed)++;
	if (written.proved || *freed > 0)
		return T104_OK;
	/* With nothing freed, the proof that the command arrived is a channel still in step. */
	if (written.cause == T104_ERR_NOT_APPLIED && device->login.on_channel)
		return T104_OK;
	return written.cause;
}

enum t104_error
t104_cleanup(sc_card_t *card, uint8_t *freed)
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin_as_admin(device);

	return error != T104_OK ? error : t104_end(device, cleanup(device, freed));
}
