/* The card_driver t104 block of opensc.conf, and the environment that overrides it. */
#include "card-t104/settings.h"

#include "card-t104/protocol/error.h"
#include "card-t104/t104.h"
#include "common/text.h"

#include <libopensc/log.h>
#include <stdlib.h>

#define SETTINGS_BLOCK "t104"
#define VENDOR_WALLET_AID "43574D494E494557414C4C455400"

struct source {
	const scconf_context *conf;
	const char *application;
	char program[PATH_MAX]; /* the path of the running program, or "" */
};

/* A relative journal would be another file in each folder. purse_keys has always allowed that. */
const struct conf_block *
t104_settings_block(void)
{
	static const struct conf_setting settings[] = { { "module" }, { "pairing" },
		{ "wallet_aid" }, { "any_container" }, { "purse_keys" }, { "journal", true },
		{ "blocklist", true }, { NULL } };
	static const struct conf_block block = { SETTINGS_BLOCK, settings };

	return &block;
}

/* There may be two such blocks: t104-opensc adds its own, for the module's path. */
static const char *
find_in_application(const scconf_context *conf, const scconf_block *application, const char *name)
{
	scconf_block **const blocks =
	    scconf_find_blocks(conf, application, "card_driver", SETTINGS_BLOCK);
	const scconf_list *values = NULL;

	for (size_t i = 0; blocks != NULL && blocks[i] != NULL && values == NULL; i++)
		values = scconf_find_list(blocks[i], name);
	free(blocks);
	return values != NULL ? values->data : NULL;
}

/*
 * From 0.24 on, OpenSC first reads a block that is named by the program's path. opensc-tool's block
 * serves every front end, since that is where the driver is turned on.
 */
static const char *
find_setting(const struct source *source, const char *name, const char *fallback)
{
	const char *const applications[] = { source->program, source->application, "opensc-tool",
		"default" };
	const char *value = NULL;

	for (size_t i = 0; i < COUNT_OF(applications); i++) {
		scconf_block **const blocks =
		    scconf_find_blocks(source->conf, NULL, "app", applications[i]);

		for (size_t j = 0; blocks != NULL && blocks[j] != NULL && value == NULL; j++)
			value = find_in_application(source->conf, blocks[j], name);
		free(blocks);
	}
	return value != NULL ? value : fallback;
}

/* An empty variable overrides nothing. */
static const char *
find_overridable(
    const struct source *source, const char *variable, const char *name, const char *fallback)
{
	const char *const value = secure_getenv(variable);

	if (value != NULL && *value != '\0')
		return value;
	return source != NULL ? find_setting(source, name, fallback) : fallback;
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

/* The source is NULL if the settings cannot be read. Only the variable can name the file then. */
static void
find_file(const struct source *source, const char *variable, const char *name,
    struct t104_named_file *file)
{
	const char *const path = find_overridable(source, variable, name, "");

	t104_name_file(file, path);
	if (source == NULL && *path == '\0')
		file->error = T104_ERR_AID_SETTING;
}

static void
find_files(const struct source *source, struct settings *settings)
{
	find_file(source, "T104_KEYS", "purse_keys", &settings->till_files.keys);
	find_file(source, "T104_JOURNAL", "journal", &settings->till_files.journal);
	find_file(source, "T104_BLOCKLIST", "blocklist", &settings->till_files.blocklist);
}

static void
read_settings(const struct source *source, struct settings *settings)
{
	const char *const pairing = find_overridable(source, "T104_PAIRING", "pairing", "auto");
	const char *const aid = find_setting(source, "wallet_aid", VENDOR_WALLET_AID);

	settings->pairing_error = parse_pairing(pairing, &settings->pairing);
	find_files(source, settings);
	settings->any_container =
	    is_yes(find_overridable(source, "T104_ANY_CONTAINER", "any_container", "false"));
	if (t104_parse_aid(text_of(aid), &settings->wallet_aid) != T104_OK)
		settings->wallet_aid_error = T104_ERR_AID_SETTING;
}

/* Rule 9. any_container needs no error of its own: what it allows needs the PIN. */
static void
refuse_settings(struct settings *settings)
{
	find_files(NULL, settings);
	settings->unreadable = true;
	settings->pairing = T104_PAIRING_REQUIRED;
	settings->pairing_error = T104_ERR_PAIRING_SETTING;
	settings->wallet_aid_error = T104_ERR_AID_SETTING;
}

void
settings_load(sc_context_t *context, struct settings *settings)
{
	const char *const last_try = secure_getenv("T104_ALLOW_LAST_TRY");
	char fault[CONF_FAULT_MAX];
	scconf_context *const conf = conf_read(context, t104_settings_block(), fault);
	struct source source = { conf, context->app_name };

	*settings = (struct settings){ 0 };
	settings->allow_last_try = last_try != NULL && text_is(text_of(last_try), "1");
	t104_explain_settings(fault);
	if (conf == NULL) {
		sc_do_log(context, SC_LOG_DEBUG_VERBOSE_TOOL, NULL, 0, NULL, "t104: %s", fault);
		refuse_settings(settings);
		return;
	}
	if (realpath("/proc/self/exe", source.program) == NULL)
		source.program[0] = '\0';
	read_settings(&source, settings);
	scconf_free(conf);
}

bool
settings_make_a_till(const struct settings *settings)
{
	return settings->till_files.keys.path[0] != '\0' &&
	    settings->till_files.journal.path[0] != '\0';
}

enum t104_error
settings_read_keys(const struct settings *settings, struct t104_keys *keys)
{
	*keys = (struct t104_keys){ 0 };
	if (settings->till_files.keys.path[0] == '\0')
		return settings->till_files.keys.error;
	return t104_keys_read(settings->till_files.keys.path, keys);
}
