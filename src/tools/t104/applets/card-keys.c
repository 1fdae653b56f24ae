/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Printing the keys of a locked card, for another GlobalPlatform tool. */
#include "common/text.h"
#include "tools/t104/applets/loader.h"
#include "tools/t104/commands.h"

static void
show_key(struct cli *cli, const char *name, const struct domain_keys *keys, enum key_field field)
{
	json_t *const hex = cli_json_hex(keys->key[field], keys->len);

	cli_say(cli, "%s=%s\n", name, json_string_value(hex));
	cli_set(cli, name, hex);
}

static enum outcome
show_keys(struct cli *cli, const struct t104_keys *issuer, const char *serial)
{
	struct secret *memory = secret_new(sizeof(struct domain_keys));
	struct domain_keys *const keys = memory != NULL ? (void *)memory->data : NULL;
	const bool ok = keys != NULL && loader_derive_keys(issuer, serial, keys);

	if (ok) {
		cli_set(cli, "serial", json_string(serial));
		show_key(cli, "enc", keys, KEY_ENC);
		show_key(cli, "mac", keys, KEY_MAC);
		show_key(cli, "dek", keys, KEY_DEK);
	}
	secret_free(&memory);
	return report(cli, ok ? T104_OK : T104_ERR_MEMORY);
}

static enum outcome
run_issuer_card_keys(struct cli *cli)
{
	char serial[T104_SERIAL_LEN + 1];
	enum outcome outcome = report(cli, t104_parse_serial(text_of(cli->operand), serial));

	if (outcome == DONE)
		outcome = find_issuer_keys(cli);
	if (outcome == DONE)
		outcome = show_keys(cli, keys_of(cli), serial);
	return outcome;
}

const struct cli_command card_keys_commands[] = {
	{
	    .name = "issuer card-keys",
	    .run = run_issuer_card_keys,
	    .operand = "SERIAL",
	    .options = CLI_OPTIONS(OPTION_KEYS),
	    .summary = "Print the card manager's keys of a locked card.",
	    .details =
		"They are for another GlobalPlatform tool, or for --card-keys. Whoever has them "
		"can delete that card's purse.",
	    .examples = "issuer card-keys 8D51949227B5504B --keys issuer.keys",
	},
	{ 0 },
};
