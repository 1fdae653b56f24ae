/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The calls of t104.h that need no PIN: what the card is, its settings, and pairing. */
#include "card-t104/admin/pairing.h"
#include "card-t104/api/device.h"

enum { PAIRING_SECONDS = 120 };

const struct t104_identity *
t104_identity(const sc_card_t *card)
{
	return &device_of(card)->link.identity;
}

const struct settings *
t104_settings(const sc_card_t *card)
{
	return &device_of(card)->settings;
}

enum t104_error
t104_read_key(sc_card_t *card)
{
	struct device *const device = device_of(card);
	enum t104_error error;

	if (link_knows_key(&device->link))
		return T104_OK;
	error = device_begin(device);
	return error != T104_OK ? error : device_end(device, T104_OK);
}

bool
t104_card_gone(const sc_card_t *card)
{
	return device_of(card)->link.gone;
}

enum t104_error
t104_read_info(sc_card_t *card, struct t104_info *info)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ? error :
				  device_end(device, channel_read_info(&device->link, info));
}

enum t104_error
t104_read_timeout(sc_card_t *card, uint16_t *timeout)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ? error :
				  device_end(device, admin_read_timeout(&device->admin, timeout));
}

enum t104_error
t104_read_occupancy(sc_card_t *card, bool occupied[T104_CONTAINERS])
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ?
	    error :
	    device_end(device, admin_read_occupancy(&device->admin, occupied));
}

enum t104_error
t104_read_container(sc_card_t *card, uint8_t index, struct t104_container *out)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ?
	    error :
	    device_end(device, admin_read_container(&device->admin, index, out));
}

enum t104_error
t104_read_containers(sc_card_t *card, struct t104_container all[T104_CONTAINERS])
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	return error != T104_OK ? error :
				  device_end(device, admin_read_containers(&device->admin, all));
}

enum t104_error
t104_open_channel(sc_card_t *card)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	if (error != T104_OK)
		return error;
	link_drop_channel(&device->link);
	return device_end(device, admin_read_tries(&device->admin));
}

static bool
shows_other_key(enum t104_error error)
{
	return error == T104_ERR_SW_ENVELOPE || error == T104_ERR_SW_SECURITY ||
	    error == T104_ERR_BAD_MAC;
}

/* A spoiled frame looks the same, so it must happen again on other channels. */
enum t104_error
t104_prove_key(sc_card_t *card)
{
	enum t104_error error = t104_open_channel(card);

	if (shows_other_key(error) && shows_other_key(error = t104_open_channel(card)))
		return T104_ERR_NOT_GENUINE;
	return error;
}

enum t104_error
t104_answer_challenge(
    sc_card_t *card, const struct challenge *challenge, uint8_t answer[CHALLENGE_ANSWER_LEN])
{
	struct device *const device = device_of(card);
	enum t104_error error = device_begin_without_key(device);

	if (error != T104_OK)
		return error;
	/* The verifier's channel would inherit our login. Rule 4 renews that when it is needed. */
	if (device->admin.login.owes_logout)
		error = admin_send_logout(&device->admin, false);
	if (error == T104_OK)
		error = channel_answer(&device->link, challenge, answer);
	return device_end(device, error);
}

enum t104_error
t104_check_container(sc_card_t *card, const struct t104_aid *aid)
{
	struct device *const device = device_of(card);
	const enum t104_error error = device_begin(device);

	if (error != T104_OK)
		return error;
	return device_end(device, admin_check_container(&device->admin, aid));
}

enum t104_error
t104_probe_readings(sc_card_t *card, struct t104_readings *readings)
{
	struct device *const device = device_of(card);
	enum t104_error error = device_begin(device);

	if (error != T104_OK)
		return error;
	if ((error = admin_read_tries(&device->admin)) == T104_OK)
		error = link_probe(&device->link, readings);
	readings->tries = device->admin.tries;
	return device_end(device, error);
}

void
t104_accept_unpaired(sc_card_t *card)
{
	device_of(card)->settings.pairing = T104_PAIRING_OFF;
}

void
t104_vouch_for_key(sc_card_t *card, const uint8_t key[T104_KEY_LEN])
{
	pairing_vouch(&device_of(card)->settings, t104_identity(card), key);
}

enum t104_error
t104_read_pairing(const sc_card_t *card, struct t104_pairing *pairing)
{
	return pairing_read(&device_of(card)->settings, t104_identity(card), pairing);
}

enum t104_error
t104_check_pairing(const sc_card_t *card)
{
	return pairing_check(&device_of(card)->settings, t104_identity(card));
}

enum t104_error
t104_pair(sc_card_t *card, struct cursor code)
{
	return pairing_add(&device_of(card)->link, code);
}

enum t104_error
t104_pair_by_asking(
    sc_card_t *card, struct secret *(*ask)(int seconds, void *context), void *context)
{
	struct device *const device = device_of(card);
	struct secret *code;
	enum t104_error error;

	if ((error = device_begin(device)) != T104_OK)
		return error;
	if ((error = t104_open_channel(card)) != T104_OK)
		return device_end(device, error);
	code = ask(PAIRING_SECONDS, context);
	error =
	    code != NULL ? t104_pair(card, cursor_over(code->data, code->len)) : T104_ERR_NO_CODE;
	secret_free(&code);
	return device_end(device, error);
}

enum t104_error
t104_unpair(struct cursor serial)
{
	return pairing_remove(serial);
}

enum t104_error
t104_verify_paired(sc_card_t *card)
{
	struct t104_pairing pairing;
	const enum t104_error error = t104_read_pairing(card, &pairing);

	if (error != T104_OK)
		return error;
	return pairing.paired ? t104_open_channel(card) : T104_ERR_NOT_PAIRED;
}
