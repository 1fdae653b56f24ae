/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The commands that describe cards. */
#include "common/public-key.h"
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static bool
is_paired(const sc_card_t *card)
{
	struct t104_pairing pairing;

	return t104_read_pairing(card, &pairing) == T104_OK && pairing.paired;
}

static enum outcome
run_list(struct cli *cli)
{
	const struct cli_deadline deadline = cli_deadline(cli->wait);
	const enum outcome outcome = cli_open(cli);
	bool found = false;

	if (outcome != DONE)
		return outcome;
	cli_set(cli, "cards", json_array());
	do {
		while (cli_next_card(cli)) {
			const bool paired = is_paired(cli->card);
			json_t *const reader = cli_json_text(cli->card->reader->name);

			cli_say(cli, "%s  %-10s  %s\n", serial_of(cli),
			    paired ? "paired" : "not paired", json_string_value(reader));
			cli_append(cli, "cards",
			    json_pack("{ss sb so}", "serial", serial_of(cli), "paired", paired,
				"reader", reader));
			found = true;
		}
	} while (!found && cli_pause(cli, deadline));
	return found ? DONE : cli_fail_no_card(cli);
}

static void
show_hardware(struct cli *cli, const struct t104_info *info)
{
	const bool screen = (info->interaction & 0x01) != 0;
	const bool secure_input = info->capability != 0;
	json_t *const reader = cli_json_text(cli->card->reader->name);

	cli_say(cli, T104_NAME " on %s\n", json_string_value(reader));
	cli_set(cli, "reader", reader);
	cli_set(cli, "version", json_sprintf("%d.%d", info->version_major, info->version_minor));
	cli_set(cli, "public_key", cli_json_hex(info->key, T104_KEY_LEN));
	cli_set(cli, "capabilities",
	    json_pack("{sb sb sb so}", "screen", screen, "secure_input", secure_input, "backup",
		info->backup, "channel", json_sprintf("%04" PRIX32, info->channel)));
	cli_set(cli, "memory",
	    json_pack("{sI sI sI}", "persistent", (json_int_t)info->memory_persistent, "reset",
		(json_int_t)info->memory_reset, "deselect", (json_int_t)info->memory_deselect));
	cli_say(cli, "Serial:        %s\n", serial_of(cli));
	cli_say(cli, "Version:       %d.%d\n", info->version_major, info->version_minor);
	cli_say(cli,
	    "Capabilities:  %sscreen, %ssecure input, %sbackup, secure channel %04" PRIX32 "\n",
	    screen ? "" : "no ", secure_input ? "" : "no ", info->backup ? "" : "no ",
	    info->channel);
	cli_say(cli,
	    "Free memory:   %" PRIu32 " bytes; transient %" PRIu32 " until reset, %" PRIu32
	    " until deselect\n",
	    info->memory_persistent, info->memory_reset, info->memory_deselect);
}

static enum outcome
show_wallet(struct cli *cli)
{
	struct t104_figures figures;
	const error_code error = wallet_read_figures(wallet_of(cli), &figures);
	const char *const state = wallet_state_name(error);
	json_t *wallet;

	if (state == NULL)
		return report(cli, error);
	wallet = json_pack("{ss}", "state", state);
	cli_say(cli, "Wallet:        %s\n", error == T104_OK ? state : wallet_strerror(error));
	show_figures(cli, wallet, error == T104_OK ? &figures : NULL);
	cli_set(cli, "wallet", wallet);
	return DONE;
}

static enum outcome
run_info(struct cli *cli)
{
	enum outcome outcome = connect_card(cli);
	struct t104_info info;
	error_code error;
	uint16_t timeout = 0;
	uint8_t tries = 0;
	bool paired;

	if (outcome != DONE)
		return outcome;
	if ((error = t104_read_info(cli->card, &info)) != T104_OK)
		return report(cli, error);
	if ((error = t104_read_tries(cli->card, &tries)) != T104_OK)
		return report(cli, error);
	if ((error = t104_read_timeout(cli->card, &timeout)) != T104_OK)
		return report(cli, error);
	show_hardware(cli, &info);
	paired = is_paired(cli->card);
	cli_set(cli, "paired", json_boolean(paired));
	cli_say(cli, "Paired:        %s\n", paired ? "yes" : "no");
	cli_set(cli, "tries_left", json_integer(tries));
	cli_say(cli, "PIN tries:     %d of %d%s\n", tries, T104_TRIES_MAX,
	    tries == 0 ? " (locked for ever)" : "");
	show_timeout(cli, "Timeout:       ", timeout);
	cli_say(cli, "Containers:\n");
	if ((outcome = show_containers(cli, "  ")) != DONE)
		return outcome;
	if ((outcome = find_keys(cli)) != DONE)
		return outcome;
	return show_wallet(cli);
}

static enum outcome
run_pubkey(struct cli *cli)
{
	const char *const given = cli->values[OPTION_FORMAT];
	const struct cursor format = text_of(given != NULL ? given : "pem");
	const struct t104_identity *identity;
	char text[K1_PEM_MAX];
	struct writer out = writer_over(text, sizeof(text));
	enum outcome outcome;

	if (!text_is(format, "pem") && !text_is(format, "der") && !text_is(format, "hex"))
		return cli_fail(cli, USAGE, "usage", NULL, "--format is pem, der or hex");
	if (text_is(format, "der") && !cli->json && isatty(STDOUT_FILENO))
		return cli_fail(
		    cli, USAGE, "usage", "Redirect it to a file.", "DER is not for a terminal");
	if ((outcome = connect_card(cli)) != DONE)
		return outcome;
	identity = t104_identity(cli->card);
	public_key_pem(&out, identity->key);
	cli_set(cli, "public_key", cli_json_hex(identity->key, T104_KEY_LEN));
	cli_set(cli, "pem", json_string(text));
	if (!text_is(format, "pem"))
		out.len = 0;
	if (text_is(format, "hex")) {
		writer_hex(&out, identity->key, T104_KEY_LEN);
		writer_u8(&out, '\n');
	} else if (text_is(format, "der")) {
		public_key_der(&out, identity->key);
	}
	if (!cli->json)
		(void)fwrite(out.data, 1, out.len, stdout);
	return DONE;
}

const struct cli_command info_commands[] = {
	{
	    .name = "list",
	    .run = run_list,
	    .summary = "List the cards that are on a reader.",
	    .details = "Each line gives the serial, whether the card is paired, and its reader.",
	    .examples = "list",
	},
	{
	    .name = "info",
	    .run = run_info,
	    .summary = "Show the whole card on one screen.",
	    .details = "It needs no PIN and changes nothing.",
	    .examples = "info\n"
			"info --serial 8D51949227B5504B --json",
	},
	{
	    .name = "pubkey",
	    .run = run_pubkey,
	    .options = CLI_OPTIONS(OPTION_FORMAT),
	    .summary = "Print the card's public hardware key.",
	    .examples = "pubkey --format hex",
	},
	{ 0 },
};
