/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "card-t104/api/device.h"

#include <stdlib.h>

struct device *
device_new(sc_card_t *card, enum applet selected)
{
	struct device *const device = calloc(1, sizeof(*device));

	if (device == NULL)
		return NULL;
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

enum t104_error
device_identify(struct device *device)
{
	struct t104_info info;
	enum t104_error error = link_identify(&device->link, &info);

	if (t104_worth_retrying(error))
		error = link_identify(&device->link, &info);
	if (error != T104_OK)
		return error;
	device->link.card->version.fw_major = info.version_major;
	device->link.card->version.fw_minor = info.version_minor;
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
