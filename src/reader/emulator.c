/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "reader/emulator.h"

#include "common/public-key.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_BITS = 256 };

static sc_pkcs15_object_t
labelled(const char *label)
{
	sc_pkcs15_object_t object = { 0 };

	(void)snprintf(object.label, sizeof(object.label), "%s", label);
	return object;
}

int
emulator_add_key(
    sc_pkcs15_card_t *p15card, const char *label, uint8_t id, const uint8_t point[K1_POINT_LEN])
{
	const sc_pkcs15_object_t object = labelled(label);
	struct writer der = writer_over(malloc(K1_DER_LEN), K1_DER_LEN);
	const sc_pkcs15_pubkey_info_t key = { .id = { { id }, 1 },
		.field_length = KEY_BITS,
		.direct.spki = { der.data, K1_DER_LEN } };
	int status;

	if (der.data == NULL)
		return SC_ERROR_OUT_OF_MEMORY;
	public_key_der(&der, point);
	if ((status = sc_pkcs15emu_add_ec_pubkey(p15card, &object, &key)) != SC_SUCCESS)
		free(der.data);
	return status;
}

int
emulator_add_text(
    sc_pkcs15_card_t *p15card, const char *application, const char *label, const char *text)
{
	sc_pkcs15_data_info_t data = { .data = { (u8 *)strdup(text), strlen(text) } };
	const sc_pkcs15_object_t object = labelled(label);
	int status;

	if (data.data.value == NULL)
		return SC_ERROR_OUT_OF_MEMORY;
	sc_init_oid(&data.app_oid);
	(void)snprintf(data.app_label, sizeof(data.app_label), "%s", application);
	if ((status = sc_pkcs15emu_add_data_object(p15card, &object, &data)) != SC_SUCCESS)
		free(data.data.value);
	return status;
}
