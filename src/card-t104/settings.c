/* The card_driver t104 block of opensc.conf, and the environment that overrides it. */
#include "card-t104/settings.h"

#include "common/text.h"

#include <stdlib.h>

#define VENDOR_WALLET_AID "43574D494E494557414C4C455400"

/* There may be two such blocks: t104-opensc adds its own, for the module's path. */
static const char *
find_in_application(const scconf_context *conf, const scconf_block *application, const char *name)
{
	scconf_block **const blocks = scconf_find_blocks(conf, application, "card_driver", "t104");
	const char *value = NULL;

	for (size_t i = 0; blocks != NULL && blocks[i] != NULL && value == NULL; i++)
		value = scconf_get_str(blocks[i], name, NULL);
	free(blocks);
	return value;
}

/* opensc-tool's block serves every front end, since that is where the driver is turned on. */
static const char *
find_setting(const sc_context_t *context, const char *name, const char *fallback)
{
	const char *const applications[] = { context->app_name, "opensc-tool", "default" };
	const char *value = NULL;

	for (size_t i = 0; context->conf != NULL && i < COUNT_OF(applications); i++) {
		scconf_block **const blocks =
		    scconf_find_blocks(context->conf, NULL, "app", applications[i]);

		for (size_t j = 0; blocks != NULL && blocks[j] != NULL && value == NULL; j++)
			value = find_in_application(context->conf, blocks[j], name);
		free(blocks);
	}
	return value != NULL ? value : fallback;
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

void
settings_load(sc_context_t *context, struct settings *settings)
{
	const char *const last_try = secure_getenv("T104_ALLOW_LAST_TRY");
	const char *const aid = find_setting(context, "wallet_aid", VENDOR_WALLET_AID);
	const char *pairing = secure_getenv("T104_PAIRING");
	const char *any_container = secure_getenv("T104_ANY_CONTAINER");

	if (pairing == NULL || *pairing == '\0')
		pairing = find_setting(context, "pairing", "auto");
	settings->pairing_error = parse_pairing(pairing, &settings->pairing);
	if (any_container == NULL || *any_container == '\0')
		any_container = find_setting(context, "any_container", "false");
	settings->any_container = is_yes(any_container);
	settings->allow_last_try = last_try != NULL && text_is(text_of(last_try), "1");
	if (t104_parse_aid(text_of(aid), &settings->wallet_aid) != T104_OK)
		settings->wallet_aid_error = T104_ERR_AID_SETTING;
}
