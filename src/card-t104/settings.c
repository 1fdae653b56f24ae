/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The card_driver t104 block of opensc.conf, and the environment that overrides it. */
#include "card-t104/settings.h"

#include "card-t104/protocol/error.h"
#include "common/text.h"

#include <libopensc/log.h>
#include <stdlib.h>

#define VENDOR_WALLET_AID "43574D494E494557414C4C455400"

/* A relative path would be another file in each folder. purse_keys has always allowed one. */
const struct conf_block *
settings_block(void)
{
	static const struct conf_setting settings[] = { { "module" }, { "pairing" },
		{ "wallet_aid" }, { "any_container" }, { "purse_keys" }, { "journal", true },
		{ "blocklist", true }, { "station", true }, { NULL } };
	static const struct conf_block block = { "t104", settings };

	return &block;
}

/*
 * From 0.24 on, OpenSC first reads a block that is named by the program's path. opensc-tool's block
 * serves every front end, since that is where the driver is turned on.
 */
static const char *
find_setting(const struct settings *settings, const char *name, const char *fallback)
{
	const char *const applications[] = { settings->program, settings->application,
		"opensc-tool", "default" };
	const char *value = NULL;

	for (size_t i = 0; i < COUNT_OF(applications) && value == NULL; i++)
		value = conf_find(settings->conf, applications[i], settings_block(), name);
	return value != NULL ? value : fallback;
}

/* An empty variable overrides nothing. */
static const char *
find_overridable(
    const struct settings *settings, const char *variable, const char *name, const char *fallback)
{
	const char *const value = secure_getenv(variable);

	if (value != NULL && *value != '\0')
		return value;
	return find_setting(settings, name, fallback);
}

static enum t104_error
parse_pairing(const char *text, enum t104_pairing_mode *mode)
{
	for (*mode = T104_PAIRING_AUTO; *mode <= T104_PAIRING_OFF; (*mode)++)
		if (text_is(text_trim(text_of(text)), t104_pairing_mode_name(*mode)))
			return T104_OK;
	*mode = T104_PAIRING_REQUIRED;
	return T104_ERR_PAIRING_SETTING;
}

const char *
t104_pairing_mode_name(enum t104_pairing_mode mode)
{
	static const char *const names[] = { "auto", "required", "off" };

	return names[mode];
}

static bool
is_yes(const char *value)
{
	const struct cursor text = text_trim(text_of(value));

	return text_is(text, "1") || text_is(text, "true") || text_is(text, "yes");
}

static void
read_settings(struct settings *settings)
{
	const char *const pairing = find_overridable(settings, "T104_PAIRING", "pairing", "auto");
	const char *const aid = find_setting(settings, "wallet_aid", VENDOR_WALLET_AID);

	settings->pairing_error = parse_pairing(pairing, &settings->pairing);
	settings->any_container =
	    is_yes(find_overridable(settings, "T104_ANY_CONTAINER", "any_container", "false"));
	if (t104_parse_aid(text_of(aid), &settings->wallet_aid) != T104_OK)
		settings->wallet_aid_error = T104_ERR_AID_SETTING;
}

/* Rule 9. any_container needs no error of its own: what it allows needs the PIN. */
static void
refuse_settings(struct settings *settings)
{
	settings->pairing = T104_PAIRING_REQUIRED;
	settings->pairing_error = T104_ERR_PAIRING_SETTING;
	settings->wallet_aid_error = T104_ERR_AID_SETTING;
}

void
settings_load(sc_context_t *context, struct settings *settings)
{
	const char *const last_try = secure_getenv("T104_ALLOW_LAST_TRY");
	char fault[CONF_FAULT_MAX];

	*settings =
	    (struct settings){ conf_read(context, settings_block(), fault), context->app_name };
	settings->allow_last_try = last_try != NULL && text_is(text_of(last_try), "1");
	t104_explain_settings(fault);
	if (settings->conf == NULL) {
		sc_do_log(context, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL, "t104: %s", fault);
		refuse_settings(settings);
		return;
	}
	if (realpath("/proc/self/exe", settings->program) == NULL)
		settings->program[0] = '\0';
	read_settings(settings);
}

void
settings_close(struct settings *settings)
{
	if (settings->conf != NULL)
		scconf_free(settings->conf);
	settings->conf = NULL;
}

enum t104_error
settings_find(const struct settings *settings, const char *name, const char **value)
{
	*value = settings->conf != NULL ? find_setting(settings, name, "") : "";
	return settings->conf != NULL ? T104_OK : T104_ERR_AID_SETTING;
}
