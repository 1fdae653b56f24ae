/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* A report for a bug tracker: it only reads, and shows no PIN, key, code or balance. */
#include "money/issuer/loader/loader.h"
#include "reader/conf.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

#include <limits.h>
#include <openssl/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum grade { GOOD, NOTABLE, BAD };

#define MODULE_NAME "t104-pkcs11.so"

/* Takes over the detail. */
static void
check(struct cli *cli, enum grade grade, const char *name, json_t *detail)
{
	static const char *const words[] = { "ok", "note", "fail" };

	cli_say(cli, "%-4s  %-12s  %s\n", words[grade], name, json_string_value(detail));
	cli_append(cli, "checks",
	    json_pack("{ss ss so}", "name", name, "status", words[grade], "detail", detail));
}

/* Turns the recorded error into a failed check, and leaves it as the command's error. */
static enum outcome
check_failed(struct cli *cli, const char *name, enum outcome outcome)
{
	check(cli, BAD, name, json_string(cli->error.message));
	return outcome;
}

static void
check_module(struct cli *cli)
{
	char beside[PATH_MAX + sizeof(MODULE_NAME)];

	if (access(LIBDIR "/" MODULE_NAME, R_OK) == 0) {
		check(cli, GOOD, "module", cli_json_text(LIBDIR "/" MODULE_NAME));
		return;
	}
	if (realpath("/proc/self/exe", beside) != NULL) {
		memcpy(strrchr(beside, '/') + 1, MODULE_NAME, sizeof(MODULE_NAME));
		if (access(beside, R_OK) == 0) {
			check(cli, GOOD, "module", json_string("in the build tree, not installed"));
			return;
		}
	}
	check(cli, NOTABLE, "module", cli_json_text(LIBDIR "/" MODULE_NAME " is missing"));
}

static bool
check_settings(struct cli *cli, char fault[CONF_FAULT_MAX])
{
	scconf_context *const conf = conf_read(cli->context, settings_block(), fault);
	const char *const path = conf_path(cli->context);
	char buffer[256] = "";
	struct writer ignored = writer_over(buffer, sizeof(buffer));

	if (conf == NULL) {
		check(cli, BAD, "settings", cli_json_text(fault));
		return false;
	}
	conf_list_ignored(conf, settings_block(), &ignored);
	scconf_free(conf);
	check(cli, GOOD, "settings", cli_json_text(access(path, F_OK) == 0 ? path : "no file"));
	if (ignored.len > 0)
		check(cli, NOTABLE, "ignored",
		    json_sprintf("the driver has no such settings: %s", buffer));
	return true;
}

/* Starts OpenSC as opensc-tool would, and looks at the drivers that it loaded. */
static void
check_opensc_tool(struct cli *cli)
{
	sc_context_t *context = NULL;
	bool loaded = false;

	if (opensc_open("opensc-tool", NULL, &context) == SC_SUCCESS) {
		for (size_t i = 0; context->card_drivers[i] != NULL; i++)
			loaded =
			    loaded || strcmp(context->card_drivers[i]->short_name, "t104") == 0;
		(void)sc_release_context(context);
	}
	check(cli, loaded ? GOOD : NOTABLE, "opensc-tool",
	    json_string(
		loaded ? "loads the driver" : "does not load the driver; run: t104-opensc enable"));
}

static void
add_reading(
    const struct cli *cli, json_t *into, const char *key, const char *label, const char *value)
{
	cli_say(cli, "  %-30s %s\n", label, value);
	(void)json_object_set_new(into, key, json_string(value));
}

static void
show_readings(struct cli *cli, const struct t104_info *info, const struct t104_readings *readings)
{
	char status[sizeof("6FCD")];
	struct writer out = writer_over(status, sizeof(status));
	json_t *const all = json_object();

	writer_printf(&out, "%04X", readings->bad_mac_sw);
	cli_say(cli, "\nWhere the vendor's sources differ, this card has:\n");
	add_reading(cli, all, "firmware", "firmware",
	    readings->firmware == T104_FIRMWARE_PUBLISHED ? "published" : "guide");
	add_reading(cli, all, "errors", "errors", readings->mac_on_errors ? "with-mac" : "bare");
	add_reading(cli, all, "info_layout", "info layout", info->key_nested ? "nested" : "flat");
	add_reading(cli, all, "bare_answers", "bare answers",
	    readings->counts_bare_answers ? "counted" : "uncounted");
	add_reading(cli, all, "bad_mac_status", "status for a bad MAC", status);
	add_reading(cli, all, "channel_after_bad_mac", "channel after a bad MAC",
	    readings->bad_mac_ends_channel ? "ended" : "kept");
	add_reading(cli, all, "login_form", "login form (needs a PIN)", "unknown");
	add_reading(cli, all, "inherited_login", "inherited login (needs a PIN)", "unknown");
	add_reading(cli, all, "code", "code (needs the screen)", "unknown");
	cli_set(cli, "readings", all);
}

static error_code
check_wallet(struct cli *cli)
{
	uint64_t balance = 0;
	error_code error = read_keys(cli);

	if (error == T104_OK)
		error = wallet_read_slot(wallet_of(cli), T104_SLOT_BALANCE, &balance);
	if (wallet_state_name(error) == NULL)
		return error;
	check(cli, error == T104_OK ? GOOD : NOTABLE, "wallet",
	    json_string(wallet_state_name(error)));
	return T104_OK;
}

/* Only a container that has never been granted or revoked can tell. */
static error_code
check_access_field(struct cli *cli)
{
	struct t104_container all[T104_CONTAINERS];
	const error_code error = t104_read_containers(cli->card, all);

	for (size_t i = 0; error == T104_OK && i < T104_CONTAINERS; i++)
		if (all[i].access_unset)
			check(cli, GOOD, "container",
			    json_sprintf(
				"%zu has an empty access field, which means no access", i));
	return error;
}

/* It does not authenticate, since a few failures lock a card manager for good. */
static void
check_card_manager(struct cli *cli)
{
	struct manager_report report;
	const struct gp_manager *const manager = &report.manager;
	struct failure error;
	char text[128];
	struct writer out = writer_over(text, sizeof(text));

	if (!loader_describe(wallet_of(cli), &report, &error)) {
		check(cli, NOTABLE, "card manager", json_string(error.message));
		return;
	}
	writer_printf(&out, "%s, ", aid_hex(&manager->aid).text);
	if (manager->protocol == 0)
		writer_printf(&out, "which does not name its protocol");
	else
		writer_printf(
		    &out, "SCP%02X with i=%02X", manager->protocol, manager->protocol_options);
	if (manager->data_max < UINT8_MAX)
		writer_printf(&out, ", %zu bytes to a command", manager->data_max);
	if (report.key_sets.count > 1)
		writer_printf(&out, ", %zu sets of keys", report.key_sets.count);
	check(cli, report.key_sets.count > 1 ? NOTABLE : GOOD, "card manager", json_string(text));
}

/* A card without a purse gets no line, since the wallet's says all that there is to say. */
static error_code
check_purse(struct cli *cli)
{
	struct t104_purse_status status;
	const error_code error = wallet_inspect_purse(wallet_of(cli), &status);

	if (error == T104_OK)
		check(cli, GOOD, "purse",
		    json_sprintf(
			"version %d, %s", status.version, status.sealed ? "issued" : "blank"));
	return error == T104_ERR_NO_PURSE ? T104_OK : error;
}

static error_code
check_card(struct cli *cli, bool has_settings, error_code *purse)
{
	struct t104_readings readings;
	struct t104_pairing pairing;
	struct t104_info info;
	error_code error;

	if ((error = t104_read_info(cli->card, &info)) != T104_OK)
		return error;
	check(cli, GOOD, "reader", cli_json_text(cli->card->reader->name));
	check(cli, GOOD, "atr", cli_json_hex(cli->card->atr.value, cli->card->atr.len));
	check(cli, GOOD, "card",
	    json_sprintf(
		"%s, version %d.%d", serial_of(cli), info.version_major, info.version_minor));
	if ((error = check_access_field(cli)) != T104_OK)
		return error;
	if ((error = t104_probe_readings(cli->card, &readings)) != T104_OK)
		return error;
	check(cli, GOOD, "channel", json_string("the card proved that it holds its key"));
	check(cli, GOOD, "firmware",
	    json_string(readings.firmware == T104_FIRMWARE_PUBLISHED ?
		    "answers like the vendor's published code" :
		    "answers like the card in the vendor's guide"));
	check(cli, readings.channel_outlasts_reset ? NOTABLE : GOOD, "reset",
	    json_string(readings.channel_outlasts_reset ?
		    "does not end the channel or a login, so switch the card off after use" :
		    "ends the channel"));
	check(cli, readings.tries == T104_TRIES_MAX ? GOOD : NOTABLE, "pin",
	    json_sprintf("%d of %d tries left", readings.tries, T104_TRIES_MAX));
	if ((error = t104_read_pairing(cli->card, &pairing)) != T104_OK)
		return error;
	check(cli, pairing.paired ? GOOD : NOTABLE, "pairing",
	    json_sprintf("%s; this card is %spaired",
		has_settings ? t104_pairing_mode_name(pairing.mode) : "setting unknown",
		pairing.paired ? "" : "not "));
	check_card_manager(cli);
	/* The readings below are wanted most in the report of a purse that cannot start. */
	if ((*purse = check_purse(cli)) != T104_OK)
		check(cli, BAD, "purse", json_string(wallet_strerror(*purse)));
	else if (has_settings && (error = check_wallet(cli)) != T104_OK)
		return error;
	show_readings(cli, &info, &readings);
	return T104_OK;
}

static enum outcome
run_doctor(struct cli *cli)
{
	char fault[CONF_FAULT_MAX];
	error_code purse = T104_OK;
	enum outcome outcome;
	bool has_settings;

	check(cli, GOOD, "t104-tool", json_string(PACKAGE_VERSION));
	if ((outcome = report(cli, t104_check_openssl())) != DONE)
		return check_failed(cli, "openssl", outcome);
	check(cli, GOOD, "openssl", json_string(OpenSSL_version(OPENSSL_VERSION_STRING)));
	if ((outcome = cli_open(cli)) != DONE)
		return check_failed(cli, "opensc", outcome);
	check(cli, GOOD, "opensc", json_string(sc_get_version()));
	check_module(cli);
	has_settings = check_settings(cli, fault);
	if (has_settings)
		check_opensc_tool(cli);
	if ((outcome = find_file(cli, FILE_KEYS)) != DONE)
		return outcome;
	if ((outcome = connect_card(cli)) != DONE)
		return check_failed(cli, "card", outcome);
	if ((outcome = report(cli, check_card(cli, has_settings, &purse))) != DONE)
		return check_failed(cli, "card", outcome);
	return report(cli, has_settings ? purse : T104_ERR_PAIRING_SETTING);
}

const struct cli_command doctor_commands[] = {
	{
	    .name = "doctor",
	    .run = run_doctor,
	    .summary = "Check the installation and the card.",
	    .details =
		"It changes nothing, spends no PIN try and shows no secret, so its output can "
		"go into a bug report.",
	    .examples = "doctor\n"
			"doctor --verbose",
	},
	{ 0 },
};
