/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The driver as OpenSC sees it: matching, setting up, and OpenSC's own card operations. */
#include "card-t104/api/device.h"
#include "card-t104/applet.h"
#include "card-t104/opensc/hooks.h"
#include "common/text.h"
#include "reader/exchange.h"

#include <libopensc/cards.h>
#include <libopensc/log.h>
#include <string.h>

/* Outside the ranges of OpenSC's own cards. */
enum { CARD_TYPE_T104 = 104000, CARD_TYPE_OTHER, CARD_TYPE_UNASKED };

/*
 * Without secure messaging, a PIN would go out in the clear. The driver still claims its card and
 * then fails, because opensc-tool would otherwise go on with its default driver.
 */
static int
refuse_opensc(sc_card_t *card)
{
	sc_do_log(card->ctx, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL,
	    "t104: this OpenSC has no secure messaging");
	return SC_ERROR_NOT_SUPPORTED;
}

/*
 * The ATR of a contactless card is made up by the reader, so only the AID tells. On a match the
 * transaction stays open for init: another program's SELECT would make the info look refused.
 */
static int
select_by_aid(sc_card_t *card)
{
	struct answer answer;
	int error;

	card->type = SC_CARD_TYPE_UNKNOWN;
	if (card->ctx->forced_driver != NULL && !opensc_has_secure_messaging())
		return refuse_opensc(card);
	if ((error = sc_lock(card)) != SC_SUCCESS)
		return error;
	if ((error = exchange_ask(card, &select_management, &answer)) == SC_SUCCESS)
		card->type = answer.sw == SW_OK ? CARD_TYPE_T104 : CARD_TYPE_OTHER;
	if (card->type != CARD_TYPE_T104)
		(void)sc_unlock(card);
	return error;
}

/* Only a forced driver has that hook. OpenSC does not say which other driver it is trying. */
static bool
asks_other_applet_first(const sc_context_t *context)
{
	const struct sc_card_driver *const forced = context->forced_driver;

	return forced != NULL && forced->ops == &t104_operations &&
	    ((const struct t104_driver *)forced)->name_card != NULL;
}

static int
match_card(sc_card_t *card)
{
	if (asks_other_applet_first(card->ctx)) {
		card->type = CARD_TYPE_UNASKED;
		return 1;
	}
	return select_by_aid(card) == SC_SUCCESS && card->type == CARD_TYPE_T104;
}

static int
finish(sc_card_t *card)
{
	struct device *const device = device_of(card);

	if (device != NULL) {
		t104_leave(card);
		device_free(device);
	}
	card->drv_data = NULL;
	card->sm_ctx.sm_mode = SM_MODE_NONE;
	return SC_SUCCESS;
}

static int
attach(sc_card_t *card)
{
	struct device *const device =
	    device_new(card, card->type == CARD_TYPE_T104 ? APPLET_MANAGEMENT : APPLET_UNKNOWN);
	enum t104_error error;

	if (device == NULL)
		return SC_ERROR_OUT_OF_MEMORY;
	card->drv_data = device;
	card->ops->get_response = sc_get_iso7816_driver()->ops->get_response;
	card->sm_ctx.ops.get_sm_apdu = hooks_get_sm_apdu;
	card->sm_ctx.ops.free_sm_apdu = hooks_free_sm_apdu;
	card->sm_ctx.sm_mode = SM_MODE_TRANSMIT;
	if ((error = device_connect(device)) != T104_OK) {
		(void)finish(card);
		return t104_error_to_opensc(card, error);
	}
	card->name = T104_NAME;
	card->type = CARD_TYPE_T104;
	(void)text_to_bytes(text_of(device->link.identity.serial), card->serialnr.value,
	    sizeof(card->serialnr.value), &card->serialnr.len);
	return SC_SUCCESS;
}

static int
init(sc_card_t *card)
{
	int status;

	/* A forced driver gets here whatever came of match_card. */
	if (card->type == SC_CARD_TYPE_UNKNOWN && (status = select_by_aid(card)) != SC_SUCCESS)
		return status;
	if (card->type == CARD_TYPE_UNASKED && (status = sc_lock(card)) != SC_SUCCESS)
		return status;
	if (card->type == CARD_TYPE_OTHER)
		return SC_ERROR_INVALID_CARD;
	status = opensc_has_secure_messaging() ? attach(card) : refuse_opensc(card);
	(void)sc_unlock(card);
	return status;
}

static int
lock_obtained(sc_card_t *card, int was_reset)
{
	struct device *const device = device_of(card);

	if (device == NULL)
		return SC_SUCCESS;
	/* OpenSC turns secure messaging off after any error, also in an application's own APDU. */
	card->sm_ctx.sm_mode = SM_MODE_TRANSMIT;
	if (was_reset > 0)
		link_start_over(&device->link);
	return SC_SUCCESS;
}

static int
check_sw(sc_card_t *card, unsigned int sw1, unsigned int sw2)
{
	return t104_error_to_opensc(card, t104_error_from_sw((uint16_t)(sw1 << 8 | sw2)));
}

static int
card_ctl(sc_card_t *card, unsigned long request, void *data)
{
	if (request != SC_CARDCTL_GET_SERIALNR)
		return SC_ERROR_NOT_SUPPORTED;
	if (data == NULL)
		return SC_ERROR_INVALID_ARGUMENTS;
	*(sc_serial_number_t *)data = card->serialnr;
	return SC_SUCCESS;
}

static struct cursor
pin_of(const struct sc_pin_cmd_pin *pin)
{
	return cursor_over(pin->data, pin->data != NULL ? (size_t)pin->len : 0);
}

static int
pin_cmd(sc_card_t *card, struct sc_pin_cmd_data *data)
{
	enum t104_error error;
	uint8_t tries = 0;

	/* A key, or a PIN that is meant for the other applet, would cost ours a try. */
	if (device_of(card)->chosen.is_other ||
	    (data->pin_type != SC_AC_CHV && data->pin_type != SC_AC_NONE))
		return SC_ERROR_NOT_SUPPORTED;
	if (data->cmd == SC_PIN_CMD_VERIFY)
		error = t104_login(card, pin_of(&data->pin1));
	else if (data->cmd == SC_PIN_CMD_CHANGE)
		error = t104_change_pin(card, pin_of(&data->pin1), pin_of(&data->pin2));
	else if (data->cmd == SC_PIN_CMD_GET_INFO)
		error = t104_read_tries(card, &tries);
	else
		return SC_ERROR_NOT_SUPPORTED;
	data->pin1.max_tries = T104_TRIES_MAX;
	data->pin1.tries_left = t104_known_tries(card, &tries) ? tries : -1;
	data->pin1.logged_in =
	    t104_logged_in(card) ? SC_PIN_STATE_LOGGED_IN : SC_PIN_STATE_LOGGED_OUT;
	return t104_error_to_opensc(card, error);
}

#ifdef HAVE_PIN_CMD_TRIES_LEFT
static int
pin_cmd_with_tries(sc_card_t *card, struct sc_pin_cmd_data *data, int *tries_left)
{
	const int status = pin_cmd(card, data);

	if (tries_left != NULL && status != SC_ERROR_NOT_SUPPORTED)
		*tries_left = data->pin1.tries_left;
	return status;
}
#endif

static int
logout(sc_card_t *card)
{
	return t104_error_to_opensc(card, t104_logout(card));
}

struct sc_card_operations t104_operations = {
	.match_card = match_card,
	.init = init,
	.finish = finish,
	.card_reader_lock_obtained = lock_obtained,
	.select_file = opensc_select_no_file,
	.check_sw = check_sw,
	.card_ctl = card_ctl,
#ifdef HAVE_PIN_CMD_TRIES_LEFT
	.pin_cmd = pin_cmd_with_tries,
#else
	.pin_cmd = pin_cmd,
#endif
	.logout = logout,
};

/* Rule 12. OpenSC's own module serves programs that never asked for this card. */
static bool
may_try_keys(sc_card_t *card, struct candidates *candidates)
{
	(void)candidates;
	return strstr(card->ctx->app_name, "opensc-pkcs11") == NULL;
}

struct sc_card_driver *
t104_driver(void)
{
	static struct t104_driver driver = { T104_OPENSC_DRIVER, .suggest_keys = may_try_keys };

	return &driver.opensc;
}

enum t104_error
t104_open_context(const char *application, sc_context_t **context)
{
	return t104_error_from_opensc(opensc_open(application, t104_driver(), context));
}
