/* The management applet's settings. A write goes out once, and counts when it reads back. */
#include "card-t104/device.h"
#include "card-t104/parse.h"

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

static enum t104_error
fetch_container(struct device *device, uint8_t index, struct t104_container *container)
{
	const struct command read = { CLA_ENVELOPED, INS_READ, READ_CONTAINER, .data = &index,
		.len = 1 };
	struct answer answer;
	const enum t104_error error = t104_read(device, &read, &answer);

	return error != T104_OK ? error : t104_decode_container(answer_cursor(&answer), container);
}

static enum t104_error
fetch_containers(struct device *device, struct t104_container all[T104_CONTAINERS])
{
	bool occupied[T104_CONTAINERS] = { false };
	enum t104_error error = fetch_occupancy(device, occupied);

	for (size_t i = 0; i < T104_CONTAINERS; i++) {
		all[i] = (struct t104_container){ 0 };
		if (error == T104_OK && occupied[i])
			error = fetch_container(device, (uint8_t)i, &all[i]);
	}
	return error;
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

	return error != T104_OK ? error : t104_end(device, fetch_container(device, index, out));
}

enum t104_error
t104_read_containers(sc_card_t *card, struct t104_container all[T104_CONTAINERS])
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin(device);

	return error != T104_OK ? error : t104_end(device, fetch_containers(device, all));
}

/* *cause is the error to give if the write then does not read back. */
static enum t104_error
write_as_admin(struct device *device, const struct command *write, enum t104_error *cause)
{
	const enum t104_error error = t104_need_admin(device);
	struct answer answer;

	if (error != T104_OK)
		return error;
	if ((*cause = t104_send(device, write, &answer)) == T104_OK)
		*cause = answer.sw == SW_OK ? T104_ERR_NOT_APPLIED : t104_error_from_sw(answer.sw);
	if (*cause == T104_ERR_SW_ROLE)
		device->login.on_channel = false;
	return T104_OK;
}

static enum t104_error
begin_as_admin(struct device *device)
{
	return device->login.active ? t104_begin(device) : T104_ERR_NOT_LOGGED_IN;
}

enum t104_error
t104_set_timeout(sc_card_t *card, uint16_t timeout)
{
	struct device *const device = device_of(card);
	const uint8_t data[] = { (uint8_t)(timeout >> 8), (uint8_t)timeout };
	const struct command write = { CLA_ENVELOPED, INS_UPDATE, UPDATE_TIMEOUT, .data = data,
		.len = sizeof(data) };
	enum t104_error cause = T104_ERR_NOT_APPLIED;
	enum t104_error error;
	uint16_t now = 0;

	if ((timeout != T104_TIMEOUT_NEVER && (error = t104_check_timeout(timeout)) != T104_OK) ||
	    (error = begin_as_admin(device)) != T104_OK)
		return error;
	if ((error = write_as_admin(device, &write, &cause)) == T104_OK &&
	    (error = fetch_timeout(device, &now)) == T104_OK && now != timeout)
		error = cause;
	return t104_end(device, error);
}

static enum t104_error
set_wallet_access(struct device *device, const struct t104_aid *aid, bool granted)
{
	uint8_t buffer[A03_PLAIN_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct command write = { CLA_ENVELOPED, INS_UPDATE, UPDATE_WALLET_ACCESS, .data = buffer };
	struct t104_container all[T104_CONTAINERS];
	enum t104_error cause = T104_ERR_NOT_APPLIED;
	enum t104_error error;
	uint8_t i = 0;

	if ((error = fetch_containers(device, all)) != T104_OK)
		return error;
	while (!all[i].occupied || !t104_same_aid(&all[i].aid, aid))
		if (++i == T104_CONTAINERS)
			return T104_ERR_NO_CONTAINER;
	t104_encode_container(&data, aid, granted);
	write.len = data.len;
	if ((error = write_as_admin(device, &write, &cause)) != T104_OK ||
	    (error = fetch_container(device, i, &all[i])) != T104_OK)
		return error;
	return t104_same_aid(&all[i].aid, aid) && all[i].granted == granted ? T104_OK : cause;
}

enum t104_error
t104_set_wallet_access(sc_card_t *card, const struct t104_aid *aid, bool granted)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_as_admin(device);

	return error != T104_OK ? error : t104_end(device, set_wallet_access(device, aid, granted));
}

static enum t104_error
cleanup(struct device *device, uint8_t *freed)
{
	const struct command write = { CLA_ENVELOPED, .ins = INS_CLEANUP };
	bool before[T104_CONTAINERS];
	bool after[T104_CONTAINERS];
	enum t104_error cause = T104_ERR_NOT_APPLIED;
	enum t104_error error;

	*freed = 0;
	if ((error = fetch_occupancy(device, before)) != T104_OK ||
	    (error = write_as_admin(device, &write, &cause)) != T104_OK ||
	    (error = fetch_occupancy(device, after)) != T104_OK)
		return error;
	for (size_t i = 0; i < T104_CONTAINERS; i++)
		if (before[i] && !after[i])
			(*freed)++;
	/* With nothing freed, the proof that the command arrived is a channel still in step. */
	return *freed > 0 || (cause == T104_ERR_NOT_APPLIED && device->login.on_channel) ? T104_OK :
											   cause;
}

enum t104_error
t104_cleanup(sc_card_t *card, uint8_t *freed)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_as_admin(device);

	return error != T104_OK ? error : t104_end(device, cleanup(device, freed));
}
