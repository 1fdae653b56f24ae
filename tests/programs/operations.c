/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Drives card-t104.so through OpenSC's own card operations, as an OpenSC application would. */
#include "../support/client.h"
#include "reader/exchange.h"

#include <string.h>

static int
send_pin_command(sc_card_t *card, struct sc_pin_cmd_data *data)
{
#ifdef HAVE_PIN_CMD_TRIES_LEFT
	int tries = -1;
	const int result = sc_pin_cmd(card, data, &tries);

	REQUIRE(result == SC_ERROR_NOT_SUPPORTED || tries == data->pin1.tries_left);
	return result;
#else
	return sc_pin_cmd(card, data);
#endif
}

static int
pin_command(sc_card_t *card, unsigned int command, const char *pin, const char *new_pin,
    struct sc_pin_cmd_data *data)
{
	*data = (struct sc_pin_cmd_data){ .cmd = command, .pin_type = SC_AC_CHV };
	data->pin1.data = (const u8 *)pin;
	data->pin1.len = (uint8_t)strlen(pin);
	data->pin2.data = (const u8 *)new_pin;
	data->pin2.len = (uint8_t)strlen(new_pin);
	return send_pin_command(card, data);
}

/* An error turns OpenSC's secure messaging off. The next PIN must still travel enveloped. */
static void
raw_login_after_an_error(sc_card_t *card)
{
	struct command login = { 0x84, 0x82, 0x01, 0x00, (const uint8_t *)"87654321", 3, 0 };
	struct answer answer;

	REQUIRE(exchange_apdu(card, &login, 0, &answer) == SC_ERROR_INVALID_PIN_LENGTH);
	login.len = 8;
	REQUIRE(exchange_apdu(card, &login, 0, &answer) == SC_SUCCESS && answer.sw == SW_OK);
}

int
main(void)
{
	struct sc_pin_cmd_data data;
	sc_serial_number_t serial;
	sc_context_t *context;
	sc_card_t *card;

	REQUIRE(sc_establish_context(&context, "opensc-tool") == SC_SUCCESS);
	REQUIRE(sc_connect_card(sc_ctx_get_reader(context, 0), &card) == SC_SUCCESS);
	REQUIRE(
	    sc_card_ctl(card, SC_CARDCTL_GET_SERIALNR, &serial) == SC_SUCCESS && serial.len == 8);
	REQUIRE(sc_card_ctl(card, SC_CARDCTL_ERASE_CARD, NULL) == SC_ERROR_NOT_SUPPORTED);
	REQUIRE(sc_check_sw(card, 0x6F, 0xCC) == SC_ERROR_SM_NOT_INITIALIZED);
	REQUIRE(pin_command(card, SC_PIN_CMD_VERIFY, "000000", "", &data) ==
	    SC_ERROR_PIN_CODE_INCORRECT);
	REQUIRE(pin_command(card, SC_PIN_CMD_GET_INFO, "", "", &data) == SC_SUCCESS);
	REQUIRE(data.pin1.tries_left == 4 && data.pin1.logged_in == SC_PIN_STATE_LOGGED_OUT);
	REQUIRE(pin_command(card, SC_PIN_CMD_VERIFY, "12345678", "", &data) == SC_SUCCESS);
	REQUIRE(data.pin1.tries_left == 5 && data.pin1.logged_in == SC_PIN_STATE_LOGGED_IN);
	REQUIRE(pin_command(card, SC_PIN_CMD_CHANGE, "12345678", "87654321", &data) == SC_SUCCESS);
	REQUIRE(pin_command(card, SC_PIN_CMD_UNBLOCK, "12345678", "87654321", &data) ==
	    SC_ERROR_NOT_SUPPORTED);
	REQUIRE(sc_logout(card) == SC_SUCCESS);
	REQUIRE(pin_command(card, SC_PIN_CMD_GET_INFO, "", "", &data) == SC_SUCCESS);
	REQUIRE(data.pin1.logged_in == SC_PIN_STATE_LOGGED_OUT);
	raw_login_after_an_error(card);
	REQUIRE(sc_disconnect_card(card) == SC_SUCCESS);
	return sc_release_context(context) != SC_SUCCESS;
}
