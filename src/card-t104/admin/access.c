/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * Granting and revoking wallet access. Rule 10: the published code looks for the AID in container
 * 0 again and again, so any other AID hangs the card until it loses power.
 */
#include "card-t104/admin/admin.h"
#include "card-t104/protocol/parse.h"

/* Only an answer under the MAC clears a card of that fault. */
static bool
reaches_only_container_0(const struct admin *admin)
{
	return admin->link->channel.firmware != T104_FIRMWARE_GUIDE &&
	    !admin->settings->any_container;
}

/* T104_CONTAINERS if the applet has none. */
static uint8_t
index_of(const struct t104_container all[T104_CONTAINERS], const struct t104_aid *aid)
{
	uint8_t index = 0;

	while (index < T104_CONTAINERS &&
	    !(all[index].occupied && t104_same_aid(&all[index].aid, aid)))
		index++;
	return index;
}

static enum t104_error
find_container(
    struct admin *admin, const struct t104_aid *aid, uint8_t *index, struct t104_container *found)
{
	struct t104_container all[T104_CONTAINERS];
	enum t104_error error;

	/* On the published code, an applet that can be granted anything is in container 0. */
	*index = 0;
	if (admin->link->channel.firmware == T104_FIRMWARE_PUBLISHED) {
		error = admin_read_container(admin, 0, found);
		if (error == T104_OK ? t104_same_aid(&found->aid, aid) :
				       error != T104_ERR_NO_CONTAINER)
			return error;
	}
	if ((error = admin_read_containers(admin, all)) != T104_OK)
		return error;
	if ((*index = index_of(all, aid)) == T104_CONTAINERS)
		return T104_ERR_NO_CONTAINER;
	*found = all[*index];
	return T104_OK;
}

static enum t104_error
check_reach(const struct admin *admin, uint8_t index)
{
	return index > 0 && reaches_only_container_0(admin) ? T104_ERR_NOT_CONTAINER_0 : T104_OK;
}

enum t104_error
admin_guard_access(struct admin *admin, const struct t104_aid *aid)
{
	struct t104_container container;
	uint8_t index = 0;
	const enum t104_error error = find_container(admin, aid, &index, &container);

	return error != T104_OK ? error : check_reach(admin, index);
}

enum t104_error
admin_set_access(struct admin *admin, const struct t104_aid *aid, bool granted)
{
	uint8_t buffer[A03_PLAIN_MAX];
	struct writer data = writer_over(buffer, sizeof(buffer));
	struct command write = { CLA_ENVELOPED, INS_UPDATE, UPDATE_WALLET_ACCESS, .data = buffer };
	struct t104_container container;
	struct written written;
	enum t104_error error;
	uint8_t index = 0;

	if ((error = find_container(admin, aid, &index, &container)) != T104_OK)
		return error;
	if ((error = check_reach(admin, index)) != T104_OK)
		return container.granted == granted ? T104_OK : error;
	t104_encode_container(&data, aid, granted);
	write.len = data.len;
	if ((error = admin_write(admin, &write, &written)) != T104_OK || written.proved)
		return error;
	if ((error = admin_read_container(admin, index, &container)) != T104_OK)
		return error;
	if (!t104_same_aid(&container.aid, aid) || container.granted != granted)
		return written.cause;
	return T104_OK;
}

enum t104_error
admin_check_container(struct admin *admin, const struct t104_aid *aid)
{
	struct t104_container all[T104_CONTAINERS];
	const enum t104_error error = admin_read_containers(admin, all);
	uint8_t index;

	if (error != T104_OK)
		return error;
	/* An applet takes the first free container, and keeps it until it is deleted. */
	if ((index = index_of(all, aid)) == T104_CONTAINERS && !all[0].occupied)
		index = 0;
	return check_reach(admin, index);
}
