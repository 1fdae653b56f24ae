/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The PKCS#15 emulator, by which pkcs15-tool shows the card and changes its PIN. */
#include "card-t104/applet.h"
#include "reader/emulator.h"

#include <string.h>

enum { ONLY_ID = 0x01, TEXT_MAX = 512 };

int sc_pkcs15_init_func_ex(sc_pkcs15_card_t *p15card, struct sc_aid *aid);

static int
add_pin(sc_pkcs15_card_t *p15card, uint8_t tries)
{
	const sc_pkcs15_object_t object = { .label = "admin PIN" };
	const sc_pkcs15_auth_info_t pin = {
		.auth_id = { { ONLY_ID }, 1 },
		.attrs.pin = { .flags = SC_PKCS15_PIN_FLAG_INITIALIZED |
			SC_PKCS15_PIN_FLAG_UNBLOCK_DISABLED,
		    .type = SC_PKCS15_PIN_TYPE_ASCII_NUMERIC,
		    .min_length = T104_PIN_MIN,
		    .max_length = T104_PIN_MAX,
		    .reference = ONLY_ID },
		.auth_method = SC_AC_CHV,
		.tries_left = tries,
		.max_tries = T104_TRIES_MAX,
	};

	return sc_pkcs15emu_add_pin_obj(p15card, &object, &pin);
}

static int
add_objects(
    sc_pkcs15_card_t *p15card, const struct t104_info *info, uint16_t timeout, uint8_t tries)
{
	char text[TEXT_MAX];
	struct writer out = writer_over(text, sizeof(text));
	int status;

	if ((status = add_pin(p15card, tries)) != SC_SUCCESS)
		return status;
	if ((status = emulator_add_key(p15card, "hardware-key", ONLY_ID,
		 t104_identity(p15card->card)->key)) != SC_SUCCESS)
		return status;
	t104_print_info(&out, t104_identity(p15card->card)->serial, info);
	if ((status = emulator_add_text(p15card, "t104", "card-info", text)) != SC_SUCCESS)
		return status;
	out = writer_over(text, sizeof(text));
	t104_print_timeout(&out, timeout);
	return emulator_add_text(p15card, "t104", "timeout", text);
}

int
sc_pkcs15_init_func_ex(sc_pkcs15_card_t *p15card, struct sc_aid *aid)
{
	struct t104_info info;
	enum t104_error error;
	uint16_t timeout;
	uint8_t tries;

	/* OpenSC loads an emulator of any release, and asks it about cards of any driver. */
	if (strcmp(sc_get_version(), OPENSC_BUILT_FOR) != 0 || aid != NULL ||
	    p15card->card->driver->ops != &t104_operations)
		return SC_ERROR_WRONG_CARD;
	if ((error = t104_read_info(p15card->card, &info)) != T104_OK ||
	    (error = t104_read_timeout(p15card->card, &timeout)) != T104_OK ||
	    (error = t104_read_tries(p15card->card, &tries)) != T104_OK)
		return t104_error_to_opensc(p15card->card, error);
	p15card->tokeninfo->label = strdup(T104_NAME);
	p15card->tokeninfo->manufacturer_id = strdup("ThothTrust");
	p15card->tokeninfo->serial_number = strdup(t104_identity(p15card->card)->serial);
	return add_objects(p15card, &info, timeout, tries);
}
