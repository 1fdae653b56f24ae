/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* armis-tool: gives the ARMIS manager applet its key and its certificate. */
#include "tools/armis/tool.h"

#define DOMAIN_OPTIONS                                                                             \
	OPTION_KEYS, OPTION_KEY_VERSION, OPTION_LEVEL, OPTION_DOMAIN_AID, OPTION_APPLET_AID

static const struct cli_option options[] = {
	[OPTION_KEYS] = { "keys", "FILE",
	    "Read the security domain's keys from FILE: a line master=HEX for KDF3, or "
	    "lines enc=HEX and mac=HEX. Otherwise they come from ARMIS_MASTER_KEY, or from "
	    "ARMIS_ENC_KEY and ARMIS_MAC_KEY.",
	    .choices = CLI_FILES },
	[OPTION_KEY_VERSION] = { "key-version", "HEX",
	    "Use this version of the keys. By default the card chooses." },
	[OPTION_LEVEL] = { "level", "01|03|33",
	    "Use this security level. The default is 33 if the card offers it, and "
	    "otherwise 03.",
	    .choices = "01 03 33" },
	[OPTION_DOMAIN_AID] = { "domain-aid", "AID",
	    "Use the security domain with this identifier. The default is D233000000444F4D." },
	[OPTION_APPLET_AID] = { "applet-aid", "AID",
	    "Use the applet with this identifier. The default is 4D616E61676572417070." },
	[OPTION_CURVE] = { "curve", "NAME",
	    "Use the curve with this OpenSSL name. The default is secp384r1." },
	[OPTION_OUT] = { "out", "FILE", "Save the result in FILE.", .choices = CLI_FILES },
	[OPTION_PUBLIC_KEY] = { "public-key", "FILE",
	    "Check the certificate against this file, which keygen wrote.", .choices = CLI_FILES },
	[OPTION_FORMAT] = { "format", "pem|der",
	    "Give the certificate in this form. The default is pem.", .choices = "pem der" },
	{ 0 },
};

static const struct cli_command commands[] = {
	{
	    .name = "status",
	    .run = run_status,
	    .options = CLI_OPTIONS(DOMAIN_OPTIONS),
	    .summary = "Show whether the applet is on the card.",
	    .details = "Given the keys, it also shows the subject of the applet's certificate.",
	    .examples = "status\n"
			"status --keys domain.txt",
	},
	{
	    .name = "keygen",
	    .run = run_keygen,
	    .required = CLI_OPTIONS(OPTION_OUT),
	    .options = CLI_OPTIONS(OPTION_CURVE, DOMAIN_OPTIONS),
	    .summary = "Make a new key on the card, and save its public half.",
	    .details =
		"It asks first, because any earlier key and certificate are destroyed. The card "
		"gives the public key only once, so keep the file.",
	    .examples = "keygen --keys domain.txt --out card.pub",
	},
	{
	    .name = "write-cert",
	    .run = run_write_cert,
	    .operand = "FILE",
	    .choices = CLI_FILES,
	    .required = CLI_OPTIONS(OPTION_PUBLIC_KEY),
	    .options = CLI_OPTIONS(DOMAIN_OPTIONS),
	    .summary = "Store a certificate for the card's key.",
	    .details =
		"FILE holds the certificate, as PEM or DER. It is checked, written and read back.",
	    .examples = "write-cert card.crt --keys domain.txt --public-key card.pub",
	},
	{
	    .name = "read-cert",
	    .run = run_read_cert,
	    .options = CLI_OPTIONS(OPTION_OUT, OPTION_FORMAT, DOMAIN_OPTIONS),
	    .summary = "Print or save the certificate.",
	    .examples = "read-cert --keys domain.txt --out card.crt",
	},
	{ 0 },
};

int
main(int argc, char *argv[])
{
	static const struct cli_command *const tables[] = { commands, NULL };
	static const struct cli_program program = {
		.name = "armis-tool",
		.summary = "Personalise the ARMIS manager applet through its security domain.",
		.examples =
		    "keygen --keys domain.txt --out card.pub\n"
		    "write-cert card.crt --keys domain.txt --public-key card.pub",
		.card_name = "card with the ARMIS manager applet",
		.no_card_hint =
		    "Insert the card. If its applet has another AID, give that with --applet-aid.",
		.driver = armis_driver,
		.connect_failed = cli_check_opensc,
		.tables = { tables, options },
	};

	return cli_main(&program, argc, argv);
}
