/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/api/device.h"

#include "card-t104/admin/pairing.h"
#include "card-t104/admin/seen.h"

#include <stdlib.h>
#include <string.h>

/* Each source of keys leaves some of the tries to those after it. */
enum { SEEN_LIMIT = CANDIDATES_MAX / 2, PAIRED_LIMIT = CANDIDATES_MAX * 3 / 4 };

struct device *
device_new(sc_card_t *card, enum applet selected)
{
	struct device *const device = calloc(1, sizeof(*device));

	if (device == NULL)
		return NULL;
	device->driver = (const struct t104_driver *)card->driver;
	settings_load(card->ctx, &device->settings);
	device->link = (struct link){ .card = card, .applet = selected };
	device->admin = (struct admin){ .link = &device->link, .settings = &device->settings };
	return device;
}

void
device_free(struct device *device)
{
	link_drop_channel(&device->link);
	settings_close(&device->settings);
	free(device);
}

/* False if this program may not open a channel to find the key. */
static bool
gather_keys(struct device *device, struct candidates *all)
{
	const struct t104_driver *const driver = device->driver;
	struct candidates callers = { 0 };

	memcpy(callers.serial, device->link.identity.serial, sizeof(callers.serial));
	if (driver->suggest_keys != NULL && !driver->suggest_keys(device->link.card, &callers))
		return false;
	memcpy(all->serial, callers.serial, sizeof(all->serial));
	seen_suggest(all, SEEN_LIMIT);
	pairing_suggest(all, PAIRED_LIMIT);
	for (size_t i = 0; i < callers.count; i++)
		(void)candidates_add(
		    all, cursor_over(callers.cards[i].key, T104_KEY_LEN), CANDIDATES_MAX);
	return true;
}

static enum t104_error
identify_once(struct device *device, struct t104_info *info)
{
	struct candidates candidates = { 0 };
	enum t104_error error = link_identify(&device->link, info);

	if (error != T104_ERR_STALE_CHANNEL || !gather_keys(device, &candidates))
		return error;
	if ((error = channel_find_key(&device->link, &candidates, info)) != T104_OK)
		return error;
	/* Rule 6. Such a card also keeps whatever login it was left with. */
	return admin_send_logout(&device->admin, false);
}

enum t104_error
device_identify(struct device *device)
{
	struct t104_info info;
	enum t104_error error = identify_once(device, &info);

	if (t104_worth_retrying(error))
		error = identify_once(device, &info);
	if (error != T104_OK)
		return error;
	device->link.card->version.fw_major = info.version_major;
	device->link.card->version.fw_minor = info.version_minor;
	seen_note(&device->link.identity);
	seen_set_login_left(device->link.identity.serial, false);
	return T104_OK;
}

enum t104_error
device_connect(struct device *device)
{
	char serial[T104_SERIAL_LEN + 1];

	if (device->driver->name_card == NULL ||
	    !device->driver->name_card(device->link.card, serial))
		return device_identify(device);
	link_adopt_serial(&device->link, serial);
	/* Rule 6. That only logs the card out, so a failure need not stop the caller. */
	if (seen_login_left(serial))
		(void)device_identify(device);
	return T104_OK;
}

enum t104_error
device_begin(struct device *device)
{
	enum t104_error error = device_begin_without_key(device);

	if (error != T104_OK || link_knows_key(&device->link))
		return error;
	error = device_identify(device);
	return error == T104_OK ? T104_OK : device_end(device, error);
}

enum t104_error
device_begin_without_key(struct device *device)
{
	enum t104_error error = T104_ERR_REMOVED;

	if (!device->link.gone)
		error = t104_error_from_opensc(sc_lock(device->link.card));
	if (error != T104_OK) {
		(void)link_lose_contact(&device->link, error);
		admin_notice_removal(&device->admin);
	}
	return error;
}

enum t104_error
device_end(struct device *device, enum t104_error result)
{
	(void)sc_unlock(device->link.card);
	admin_notice_removal(&device->admin);
	return result;
}
