/*
 * Granting and revoking wallet access. Rule 10: the published code looks for the AID in container
 * 0 again and again, so any other AID hangs the card until it loses power.
 */
#include "card-t104/device.h"
#include "card-t104/protocol/parse.h"

/* Only an answer under the MAC clears a card of that fault. */
static bool
reaches_only_container_0(const struct device *device)
{
	return device->channel.firmware != T104_FIRMWARE_GUIDE && !device->settings.any_container;
}

static enum t104_error
find_container(
    struct device *device, const struct t104_aid *aid, uint8_t *index, struct t104_container *found)
{
	struct t104_container all[T104_CONTAINERS];
	const enum t104_error error = t104_fetch_containers(device, all);

	if (error != T104_OK)
		return error;
	for (*index = 0; *index < T104_CONTAINERS; (*index)++) {
		*found = all[*index];
		if (found->occupied && t104_same_aid(&found->aid, aid))
			return T104_OK;
	}
	return T104_ERR_NO_CONTAINER;
}

static enum t104_error
check_reach(const struct device *device, uint8_t index)
{
	return index > 0 && reaches_only_container_0(device) ? T104_ERR_NOT_CONTAINER_0 : T104_OK;
}

enum t104_error
t104_guard_access(struct device *device, const struct t104_aid *aid)
{
	struct t104_container container;
	uint8_t index = 0;
	const enum t104_error error = find_container(device, aid, &index, &container);

	return error != T104_OK ? error : check_reach(device, index);
}

static enum t104_error
set_access(struct device *device, const struct t104_aid *aid, bool granted)
{
	uint8_t buffer[A03_PLAIN_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct command write = { CLA_ENVELOPED, INS_UPDATE, UPDATE_WALLET_ACCESS, .data = buffer };
	struct t104_container container;
	struct written written;
	enum t104_error error;
	uint8_t index = 0;

	if ((error = find_container(device, aid, &index, &container)) != T104_OK)
		return error;
	if ((error = check_reach(device, index)) != T104_OK)
		return container.granted == granted ? T104_OK : error;
	t104_encode_container(&data, aid, granted);
	write.len = data.len;
	if ((error = t104_write_as_admin(device, &write, &written)) != T104_OK || written.proved)
		return error;
	if ((error = t104_fetch_container(device, index, &container)) != T104_OK)
		return error;
	if (!t104_same_aid(&container.aid, aid) || container.granted != granted)
		return written.cause;
	return T104_OK;
}

enum t104_error
t104_set_wallet_access(sc_card_t *card, const struct t104_aid *aid, bool granted)
{
	struct device *const device = device_of(card);
	const enum t104_error error = t104_begin_as_admin(device);

	return error != T104_OK ? error : t104_end(device, set_access(device, aid, granted));
}

static enum t104_error
set_up_wallet(struct device *device, const struct t104_aid *aid)
{
	bool occupied[T104_CONTAINERS];
	enum t104_error error;

	/* Granting first spares a registered wallet the change of applet, and a second channel. */
	if ((error = set_access(device, aid, true)) != T104_ERR_NO_CONTAINER)
		return error;
	/* An applet takes the first free container, and keeps it until it is deleted. */
	if (reaches_only_container_0(device)) {
		if ((error = t104_read_occupancy(device->card, occupied)) != T104_OK)
			return error;
		if (occupied[0])
			return T104_ERR_NOT_CONTAINER_0;
	}
	if ((error = t104_wallet_register(device->card)) != T104_OK)
		return error;
	return set_access(device, aid, true);
}

enum t104_error
t104_wallet_set_up(sc_card_t *card)
{
	struct device *const device = device_of(card);
	struct t104_aid aid;
	enum t104_error error;

	if ((error = t104_wallet_aid(card, &aid)) != T104_OK)
		return error;
	if ((error = t104_begin_as_admin(device)) != T104_OK)
		return error;
	return t104_end(device, set_up_wallet(device, &aid));
}
