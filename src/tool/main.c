#include "tool/tool.h"

static const char help[] =
    "Usage: t104-tool COMMAND [OPTION]...\n"
    "Manages " T104_NAME
    " cards.\n"
    "\n"
    "  list                   the cards that are on a reader\n"
    "  info                   the whole card on one screen\n"
    "  pubkey                 the hardware key\n"
    "  doctor                 check the installation and the card; changes nothing\n"
    "  pair                   trust this card, by the code on its screen\n"
    "  unpair SERIAL          stop trusting a card\n"
    "  verify                 prove that this card holds a paired key\n"
    "  pin status|verify|change\n"
    "  timeout [600|10m|1h|never]\n"
    "  applets [list | grant AID | revoke AID | cleanup]\n"
    "  wallet [balance | load N | pay N | log | reset | clear-log | setup]\n"
    "  provision --record FILE.csv\n"
    "                         issue one card after another, each with its own PIN\n"
    "\n"
    "Options:\n" CLI_COMMON_HELP
    "  --format pem|der|hex   for pubkey\n"
    "\n"
    "A PIN is asked for, or comes from T104_PIN (a new one from T104_NEW_PIN) or from:\n"
    "  --pin-file FILE        the PIN\n"
    "  --new-pin-file FILE    the new PIN\n"
    "  --record FILE.csv      the PIN of whichever card is tapped\n"
    "  --last-try             send it although a wrong one would lock the card for ever\n"
    "\n"
    "For provision:\n"
    "  --timeout T            set the idle timeout\n"
    "  --wallet               set up the wallet\n"
    "  --load N               set up the wallet, with an opening balance\n"
    "  --count N              stop after N cards\n"
    "  --accept-unpaired      issue cards that are not paired\n"
    "\n"
    "Examples:\n"
    "  t104-tool pair\n"
    "  t104-tool timeout 10m\n"
    "  t104-tool wallet pay 5 --wait --json\n"
    "  t104-tool provision --record box.csv --load 100 --count 50\n"
    "\n" CLI_STATUS_HELP;

static const struct cli_option options[] = {
	[OPTION_PIN_FILE] = { "pin-file", true },
	[OPTION_RECORD] = { "record", true },
	[OPTION_LAST_TRY] = { "last-try", false },
	[OPTION_NEW_PIN_FILE] = { "new-pin-file", true },
	[OPTION_FORMAT] = { "format", true },
	[OPTION_TIMEOUT] = { "timeout", true },
	[OPTION_WALLET] = { "wallet", false },
	[OPTION_LOAD] = { "load", true },
	[OPTION_COUNT] = { "count", true },
	[OPTION_ACCEPT_UNPAIRED] = { "accept-unpaired", false },
	{ 0 },
};

enum {
	/* Every command takes these, so that a script can pass them always. */
	PIN = OPTION_BIT(OPTION_PIN_FILE) | OPTION_BIT(OPTION_RECORD) | OPTION_BIT(OPTION_LAST_TRY),
	ISSUING = OPTION_BIT(OPTION_TIMEOUT) | OPTION_BIT(OPTION_WALLET) | OPTION_BIT(OPTION_LOAD) |
	    OPTION_BIT(OPTION_COUNT) | OPTION_BIT(OPTION_ACCEPT_UNPAIRED),
};

static const struct cli_command commands[] = {
	{ "list", run_list, OPERAND_NONE, PIN },
	{ "info", run_info, OPERAND_NONE, PIN },
	{ "pubkey", run_pubkey, OPERAND_NONE, PIN | OPTION_BIT(OPTION_FORMAT) },
	{ "doctor", run_doctor, OPERAND_NONE, PIN },
	{ "pair", run_pair, OPERAND_NONE, PIN },
	{ "unpair", run_unpair, OPERAND_REQUIRED, PIN },
	{ "verify", run_verify, OPERAND_NONE, PIN },
	{ "pin", run_pin_status, OPERAND_NONE, PIN },
	{ "pin status", run_pin_status, OPERAND_NONE, PIN },
	{ "pin verify", run_pin_verify, OPERAND_NONE, PIN },
	{ "pin change", run_pin_change, OPERAND_NONE, PIN | OPTION_BIT(OPTION_NEW_PIN_FILE) },
	{ "timeout", run_timeout, OPERAND_OPTIONAL, PIN },
	{ "applets", run_applets_list, OPERAND_NONE, PIN },
	{ "applets list", run_applets_list, OPERAND_NONE, PIN },
	{ "applets grant", run_applets_grant, OPERAND_REQUIRED, PIN },
	{ "applets revoke", run_applets_revoke, OPERAND_REQUIRED, PIN },
	{ "applets cleanup", run_applets_cleanup, OPERAND_NONE, PIN },
	{ "wallet", run_wallet_balance, OPERAND_NONE, PIN },
	{ "wallet balance", run_wallet_balance, OPERAND_NONE, PIN },
	{ "wallet load", run_wallet_load, OPERAND_REQUIRED, PIN },
	{ "wallet pay", run_wallet_pay, OPERAND_REQUIRED, PIN },
	{ "wallet log", run_wallet_log, OPERAND_NONE, PIN },
	{ "wallet reset", run_wallet_reset, OPERAND_NONE, PIN },
	{ "wallet clear-log", run_wallet_clear_log, OPERAND_NONE, PIN },
	{ "wallet setup", run_wallet_setup, OPERAND_NONE, PIN },
	{ "provision", run_provision, OPERAND_NONE, PIN | ISSUING },
	{ 0 },
};

static enum outcome
connect_failed(struct cli *cli, int error)
{
	return report(cli, t104_error_from_opensc(error));
}

int
main(int argc, char *argv[])
{
	static const struct cli_program program = {
		.name = "t104-tool",
		.help = help,
		.card_name = T104_NAME,
		.no_card_hint =
		    "To wake the card, hold the power button for 3 seconds, then lay it on the reader.",
		.serial_len = T104_SERIAL_LEN / 2,
		.driver = t104_driver,
		.connect_failed = connect_failed,
		.options = options,
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
