/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that go through the card manager: listing, installing, deleting and locking. */
#include "tools/t104/applets/loader.h"
#include "tools/t104/commands.h"
#include "tools/t104/wallet/till.h"

#include <stdio.h>

#define MANAGER_OPTIONS OPTION_KEYS, OPTION_CARD_KEYS

static enum outcome
with_loader(
    struct cli *cli, const char *cap, enum outcome (*body)(struct cli *cli, struct loader *loader))
{
	struct loader loader = { 0 };
	enum outcome outcome = find_keys(cli);

	if (outcome == DONE)
		outcome = open_loader(cli, &loader, cap);
	if (outcome == DONE)
		outcome = body(cli, &loader);
	loader_close(&loader);
	return outcome;
}

static json_t *
aid_json(const struct aid *aid)
{
	return aid->len > 0 ? cli_json_hex(aid->bytes, aid->len) : json_null();
}

static void
show_item(struct cli *cli, const struct gp_item *item)
{
	const char *const name = loader_name_of(&item->aid);
	const bool is_package = item->kind == GP_PACKAGE;
	json_t *const entry = json_pack("{so ss?}", "aid", aid_json(&item->aid), "name", name);
	char version[sizeof("255.255")] = "";

	if (is_package && item->has_version)
		(void)snprintf(version, sizeof(version), "%d.%d", item->major, item->minor);
	if (is_package)
		(void)json_object_set_new(
		    entry, "version", item->has_version ? json_string(version) : json_null());
	else
		(void)json_object_set_new(entry, "package", aid_json(&item->package));
	cli_append(cli, is_package ? "packages" : "applets", entry);
	cli_say(cli, "%-7s  %-32s  %-5s  %s\n", is_package ? "package" : "applet",
	    aid_hex(&item->aid).text, version, name != NULL ? name : "-");
}

static enum outcome
list(struct cli *cli, struct loader *loader)
{
	static const char *const keys[] = { [LOCK_TEST_KEY] = "the test key, which anyone knows",
		[LOCK_SEVERAL_SETS] = "keys of its own, but also another set, so it is not locked",
		[LOCK_OWN_KEYS] = "keys of its own" };
	const enum outcome outcome = connect_card(cli);
	struct gp_registry registry;
	const struct aid *const manager = &registry.items[0].aid;
	struct failure error;
	enum card_lock lock;

	if (outcome != DONE)
		return outcome;
	if (!loader_list(loader, wallet_of(cli), &registry, &lock, &error))
		return report_failure(cli, &error);
	cli_set(cli, "card_manager",
	    json_pack("{so sb}", "aid", aid_json(manager), "locked", lock == LOCK_OWN_KEYS));
	cli_set(cli, "applets", json_array());
	cli_set(cli, "packages", json_array());
	cli_say(cli, "The card manager, %s, has %s.\n", aid_hex(manager).text, keys[lock]);
	if (registry.cut_short)
		cli_warn(cli, "the card may have cut this list short");
	for (size_t i = 1; i < registry.count; i++)
		show_item(cli, &registry.items[i]);
	return DONE;
}

static enum outcome
run_applets_installed(struct cli *cli)
{
	return with_loader(cli, NULL, list);
}

/* Puts the result's fields, and says what came of this AID. */
static void
show_result(struct cli *cli, const struct aid *aid, bool changed, const char *state)
{
	const char *const name = loader_name_of(aid);

	cli_set(cli, "aid", aid_json(aid));
	cli_set(cli, "changed", json_boolean(changed));
	if (name != NULL)
		cli_say(cli, "%s, %s, %s.\n", aid_hex(aid).text, name, state);
	else
		cli_say(cli, "%s %s.\n", aid_hex(aid).text, state);
}

static enum outcome
install(struct cli *cli, struct loader *loader)
{
	const struct aid *const package = &loader->cap->package.aid;
	const enum outcome outcome = connect_card(cli);
	const struct known_wallet *const wallet = known_wallet(package);
	struct failure error;
	bool changed;

	if (outcome != DONE)
		return outcome;
	if (!loader_install(loader, wallet_of(cli), &changed, &error))
		return report_failure(cli, &error);
	show_result(cli, package, changed,
	    changed ? "is installed" : "was on the card already, and is left as it is");
	if (changed && wallet != NULL)
		cli_say(cli, "Next, run: t104-tool %s\n",
		    wallet->kind == T104_PURSE ? "provision --record FILE --keys FILE" :
						 "wallet setup");
	return DONE;
}

static enum outcome
run_applets_install(struct cli *cli)
{
	return with_loader(cli, cli->operand, install);
}

static enum outcome
ask_and_delete(struct cli *cli, struct loader *loader, struct till *till)
{
	struct removal removal = { .force = cli->values[OPTION_FORCE] != NULL, .till = till };
	const struct known_wallet *wallet;
	struct failure error;
	char question[160];
	enum outcome outcome;
	bool changed;

	if (!loader_plan_removal(cli->operand, &removal, &error))
		return report_failure(cli, &error);
	wallet = known_wallet(&removal.aid);
	if ((outcome = connect_card(cli)) != DONE)
		return outcome;
	(void)snprintf(question, sizeof(question), "Delete %s from card %s, with all its data?",
	    wallet != NULL ? wallet->name : aid_hex(&removal.aid).text, serial_of(cli));
	if ((outcome = cli_confirm(cli, question)) != DONE)
		return outcome;
	if (!loader_delete(loader, wallet_of(cli), &removal, &changed, &error))
		return report_failure(cli, &error);
	show_result(cli, &removal.aid, changed, changed ? "is deleted" : "is not on the card");
	if (changed && wallet != NULL && wallet->kind == T104_VENDOR_WALLET)
		cli_say(cli, "To free its container, run: t104-tool applets cleanup\n");
	return DONE;
}

static enum outcome
delete_applet(struct cli *cli, struct loader *loader)
{
	struct till till;
	enum outcome outcome = open_till(cli, &till, TILL_LOOKS);

	if (outcome == DONE)
		outcome = ask_and_delete(cli, loader, &till);
	till_close(&till);
	return outcome;
}

static enum outcome
run_applets_delete(struct cli *cli)
{
	return with_loader(cli, NULL, delete_applet);
}

static enum outcome
lock(struct cli *cli, struct loader *loader)
{
	struct failure error;
	enum outcome outcome;
	bool changed;

	if (!loader_check_can_lock(loader, &error))
		return report_failure(cli, &error);
	if ((outcome = connect_card(cli)) != DONE)
		return outcome;
	if ((outcome = confirm_locking(cli, serial_of(cli))) != DONE)
		return outcome;
	if (!loader_lock(loader, wallet_of(cli), &changed, &error))
		return report_failure(cli, &error);
	cli_set(cli, "changed", json_boolean(changed));
	cli_say(cli, "The card %s. Changing its applets takes the issuer's key.\n",
	    changed ? "is locked" : "was locked already");
	return DONE;
}

static enum outcome
run_applets_lock(struct cli *cli)
{
	return with_loader(cli, NULL, lock);
}

const struct cli_command manager_commands[] = {
	{
	    .name = "applets installed",
	    .run = run_applets_installed,
	    .options = CLI_OPTIONS(MANAGER_OPTIONS),
	    .summary = "List all packages and applets on the card.",
	    .details =
		"A locked card needs the issuer's key. Asking without it can use up one of the card manager's few tries.",
	    .examples = "applets installed",
	},
	{
	    .name = "applets install",
	    .run = run_applets_install,
	    .operand = "FILE.cap",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(MANAGER_OPTIONS, OPTION_FORCE),
	    .summary = "Put an applet on the card.",
	    .details =
		"It takes a .cap or an .ijc file. No applet is ever replaced. If it is cut off, run it again to finish. "
		"Each applet is made under the AID of its class, with no install parameters. For anything else, use another GlobalPlatform tool: \"issuer card-keys\" prints the keys of a locked card for it.",
	    .examples = "applets install EWalletApplet.cap",
	},
	{
	    .name = "applets delete",
	    .run = run_applets_delete,
	    .operand = "FILE.cap|AID",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_FORCE, OPTION_JOURNAL, MANAGER_OPTIONS),
	    .summary = "Take an applet off the card, with its data.",
	    .details =
		"It asks first. It never deletes a wallet that holds money, nor what belongs to "
		"the card itself.",
	    .examples = "applets delete EWalletApplet.cap\n"
			"applets delete F00102030405 --force",
	},
	{
	    .name = "applets lock",
	    .run = run_applets_lock,
	    .options = CLI_OPTIONS(MANAGER_OPTIONS),
	    .summary = "Let only the issuer change the card's applets.",
	    .details =
		"The card manager gets keys that come of the issuer's key and the card's serial. "
		"If you lose the issuer's key, no applet can ever be changed. It asks first.",
	    .examples = "applets lock --keys issuer.keys",
	},
	{ 0 },
};
