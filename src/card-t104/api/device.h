/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One connected card: the state of each layer, and the transaction around each call. */
#ifndef T104_API_DEVICE_H
#define T104_API_DEVICE_H

#include "card-t104/admin/admin.h"
#include "card-t104/applet.h"

/* An application's enveloped APDU, between OpenSC's two secure messaging hooks. */
struct flight {
	sc_apdu_t apdu;
	uint8_t envelope[A03_ENVELOPE_MAX];
	struct answer answer;
};

/* The applet that the application last selected by itself. */
struct users_applet {
	bool is_other;       /* than the management applet */
	struct t104_aid aid; /* empty for the card manager */
	bool authenticating; /* the last command was GlobalPlatform's INITIALIZE UPDATE */
};

struct device {
	const struct t104_driver *driver;
	struct settings settings;
	struct link link;
	struct admin admin;
	struct flight flight;
	struct users_applet chosen;
};

static inline struct device *
device_of(const sc_card_t *card)
{
	return card->drv_data;
}

/* Makes the state for a card that has this applet selected. NULL without memory. */
struct device *device_new(sc_card_t *card, enum applet selected);
void device_free(struct device *device);
/* Reads the card's key and version, inside a transaction. It may take a reset, or a channel. */
enum t104_error device_identify(struct device *device);
/* The same at connect, unless the driver's hook names the card. */
enum t104_error device_connect(struct device *device);
/* Begins a transaction, and reads the key if need be. After T104_OK, device_end must follow. */
enum t104_error device_begin(struct device *device);
/* The same for a call that does not need the management applet. */
enum t104_error device_begin_without_key(struct device *device);
/* Ends it, and hands back its argument, so that a caller can return that. */
enum t104_error device_end(struct device *device, enum t104_error result);

#endif
