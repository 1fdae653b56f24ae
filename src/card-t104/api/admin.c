/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The calls of t104.h for the PIN, and those that need a login. */
#include "card-t104/api/device.h"
#include "common/text.h"

bool
t104_logged_in(const sc_card_t *card)
{
	return device_of(card)->admin.login.active;
}

bool
t104_login_left(const sc_card_t *card)
{
	return device_of(card)->admin.login_left;
}

bool
t104_known_tries(const sc_card_t *card, uint8_t *tries)
{
	*tries = device_of(card)->admin.tries;
	return device_of(card)->admin.tries_known;
}

void
t104_allow_last_try(sc_card_t *card)
{
	device_of(card)->settings.allow_last_try = true;
}

enum t104_error
t104_read_tries(sc_card_t *card, uint8_t *tries)
{
	struct device *const device = device_of(card);
	enum t104_error error = device_begin(device);

	if (error != T104_OK)
		return error;
	error = admin_read_tries(&device->admin);
	*tries = device->admin.tries;
	return device_end(device, error);
}

enum t104_error
t104_check_login(sc_card_t *card)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ? error : device_end(device, admin_check_login(&device->admin));
}

enum t104_error
t104_login(sc_card_t *card, struct cursor pin)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ? error : device_end(device, admin_log_in(&device->admin, pin));
}

enum t104_error
t104_login_factory(sc_card_t *card)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	if (error != T104_OK)
		return error;
	return device_end(device, admin_log_in_untried(&device->admin, text_of(T104_FACTORY_PIN)));
}

static enum t104_error
end_login(struct device *device, bool confirm)
{
	enum t104_error error = T104_OK;

	admin_forget_login(&device->admin);
	if (device->admin.login.owes_logout && (error = device_begin(device)) == T104_OK)
		error = device_end(device, admin_send_logout(&device->admin, confirm));
	link_drop_channel(&device->link);
	return error;
}

enum t104_error
t104_logout(sc_card_t *card)
{
	return end_login(device_of(card), true);
}

void
t104_leave(sc_card_t *card)
{
	struct device *const device = device_of(card);

	/* With nothing to end, keep the channel: a new one would redraw the screen. */
	if (device->admin.login.active || device->admin.login.owes_logout)
		(void)end_login(device, false);
}

enum t104_error
t104_change_pin(sc_card_t *card, struct cursor old_pin, struct cursor new_pin)
{
	struct device *const device = device_of(card);
	const bool was_logged_in = t104_logged_in(card);
	enum t104_error error;

	if ((error = t104_check_new_pin(new_pin)) != T104_OK)
		return error;
	if ((error = device_begin(device)) != T104_OK)
		return error;
	error = admin_change_pin(&device->admin, old_pin, new_pin);
	if (!was_logged_in)
		t104_leave(card);
	return device_end(device, error);
}

static enum t104_error
begin_as_admin(struct device *device)
{
	return device->admin.login.active ? device_begin(device) : T104_ERR_NOT_LOGGED_IN;
}

enum t104_error
t104_set_timeout(sc_card_t *card, uint16_t timeout)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if (timeout != T104_TIMEOUT_NEVER && (error = t104_check_timeout(timeout)) != T104_OK)
		return error;
	if ((error = begin_as_admin(device)) != T104_OK)
		return error;
	return device_end(device, admin_set_timeout(&device->admin, timeout));
}

enum t104_error
t104_set_wallet_access(sc_card_t *card, const struct t104_aid *aid, bool granted)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_as_admin(device);

	return error != T104_OK ?
	    error :
	    device_end(device, admin_set_access(&device->admin, aid, granted));
}

enum t104_error
t104_cleanup(sc_card_t *card, uint8_t *freed)
{
	struct device *const device = device_of(card);
	const enum t104_error error = begin_as_admin(device);

	return error != T104_OK ? error : device_end(device, admin_cleanup(&device->admin, freed));
}
