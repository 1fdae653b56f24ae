/* armis-tool: gives the ARMIS manager applet its key and its certificate. */
#include "armis/tool.h"

static const char help[] =
    "Usage: armis-tool COMMAND [OPTION]...\n"
    "Personalises the ARMIS manager applet through its security domain.\n"
    "\n"
    "  status                 whether the applet is there, and its certificate\n"
    "  keygen --out FILE [--curve NAME]\n"
    "                         make a new key (default secp384r1), and save its public half\n"
    "  write-cert FILE --public-key FILE\n"
    "                         store a certificate, PEM or DER, for that key\n"
    "  read-cert [--out FILE] [--format pem|der]\n"
    "\n"
    "The domain's keys come from ARMIS_MASTER_KEY, or ARMIS_ENC_KEY and ARMIS_MAC_KEY, or:\n"
    "  --keys FILE            a line master=HEX for KDF3, or lines enc=HEX and mac=HEX\n"
    "  --key-version HEX      default: the card chooses\n"
    "  --level 01|03|33       default: 33 if the card offers it, else 03\n"
    "  --domain-aid AID       default D233000000444F4D\n"
    "  --applet-aid AID       default 4D616E61676572417070\n"
    "\n"
    "Options:\n" CLI_COMMON_HELP
    "\n"
    "Examples:\n"
    "  armis-tool keygen --keys domain.txt --out card.pub\n"
    "  armis-tool write-cert card.crt --keys domain.txt --public-key card.pub\n"
    "\n" CLI_STATUS_HELP;

static const struct cli_option options[] = {
	[OPTION_KEYS] = { "keys", true },
	[OPTION_KEY_VERSION] = { "key-version", true },
	[OPTION_LEVEL] = { "level", true },
	[OPTION_DOMAIN_AID] = { "domain-aid", true },
	[OPTION_APPLET_AID] = { "applet-aid", true },
	[OPTION_CURVE] = { "curve", true },
	[OPTION_OUT] = { "out", true },
	[OPTION_PUBLIC_KEY] = { "public-key", true },
	[OPTION_FORMAT] = { "format", true },
	{ 0 },
};

/* Every command takes the options that stand before --curve. */
enum { DOMAIN = OPTION_BIT(OPTION_CURVE) - 1 };

static const struct cli_command commands[] = {
	{ "status", run_status, OPERAND_NONE, DOMAIN },
	{ "keygen", run_keygen, OPERAND_NONE,
	    DOMAIN | OPTION_BIT(OPTION_CURVE) | OPTION_BIT(OPTION_OUT) },
	{ "write-cert", run_write_cert, OPERAND_REQUIRED, DOMAIN | OPTION_BIT(OPTION_PUBLIC_KEY) },
	{ "read-cert", run_read_cert, OPERAND_NONE,
	    DOMAIN | OPTION_BIT(OPTION_OUT) | OPTION_BIT(OPTION_FORMAT) },
	{ 0 },
};

int
main(int argc, char *argv[])
{
	static const struct cli_program program = { "armis-tool", help,
		"card with the ARMIS manager applet",
		"Insert the card. If its applet has another AID, give that with --applet-aid.", 0,
		armis_driver, cli_check_opensc, options, commands };

	return cli_main(&program, argc, argv);
}
