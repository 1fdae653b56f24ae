#include "tool/commands.h"
#include "tool/tool.h"

#define TILL_OPTIONS OPTION_KEYS, OPTION_NEW_TAP, OPTION_JOURNAL

const struct cli_command wallet_commands[] = {
	{
	    .name = "wallet",
	    .summary = "Use the card's wallet.",
	    .details =
		"With --keys, these commands use the purse, which has decimals and which only its issuer can load. Without, they use the vendor's wallet, which holds a whole number up to 1000, and which anyone with a reader can load.",
	    .examples = "wallet load 25\n"
			"wallet pay 5 --wait",
	},
	{
	    .name = "wallet balance",
	    .run = run_wallet_balance,
	    .options = CLI_OPTIONS(TILL_OPTIONS, OPTION_BLOCKLIST),
	    .summary = "Show the balance.",
	    .details = "It also shows the card's two other figures, for payment and load.",
	    .examples = "wallet balance",
	    .is_default = true,
	},
	{
	    .name = "wallet load",
	    .run = run_wallet_load,
	    .options = CLI_OPTIONS(OPTION_ID, TILL_OPTIONS, OPTION_BLOCKLIST),
	    .operand = "AMOUNT",
	    .summary = "Add to the balance.",
	    .details =
		"The vendor's wallet takes whole numbers, up to a balance of 1000. The purse takes two decimals, and needs the issuer's keys. If contact is lost while the money moves, tap the same card again, and you are told what happened.",
	    .examples = "wallet load 25",
	},
	{
	    .name = "wallet pay",
	    .run = run_wallet_pay,
	    .options = CLI_OPTIONS(OPTION_ID, TILL_OPTIONS, OPTION_BLOCKLIST),
	    .operand = "AMOUNT",
	    .summary = "Take a payment from the balance.",
	    .details =
		"AMOUNT is a whole number from 1 to 1000, or with --keys one such as 2.50. Name the sale with --id, so that it cannot be charged twice and can be refunded. If contact is lost while the money moves, tap the same card again, and you are told what happened.",
	    .examples = "wallet pay 5\n"
			"wallet pay 5 --id A17 --new-tap --json\n"
			"wallet pay 2.50 --keys till1.keys --blocklist lost.csv",
	},
	{
	    .name = "wallet refund",
	    .run = run_wallet_refund,
	    .required = CLI_OPTIONS(OPTION_ID),
	    .options = CLI_OPTIONS(TILL_OPTIONS, OPTION_BLOCKLIST),
	    .summary = "Give a payment back.",
	    .details =
		"The payment must be in this journal under that id, and the same card must be "
		"tapped. It is given back once, however often you ask. A purse gives back only this till's last payment from it.",
	    .examples = "wallet refund --id A17",
	},
	{
	    .name = "wallet log",
	    .run = run_wallet_log,
	    .options = CLI_OPTIONS(TILL_OPTIONS, OPTION_BLOCKLIST),
	    .summary = "Show the card's log of loads and payments.",
	    .details =
		"The oldest entry comes first. The vendor's wallet wipes its log when it is full, and the purse keeps its newest 32 entries.",
	    .examples = "wallet log",
	},
	{
	    .name = "wallet reset",
	    .run = run_wallet_reset,
	    .options = CLI_OPTIONS(TILL_OPTIONS),
	    .summary = "Set the balance to 0.",
	    .details = "It asks first, because the balance is lost.",
	    .examples = "wallet reset",
	},
	{
	    .name = "wallet clear-log",
	    .run = run_wallet_clear_log,
	    .options = CLI_OPTIONS(TILL_OPTIONS),
	    .summary = "Erase the card's log.",
	    .details = "It asks first. The balance stays as it is.",
	    .examples = "wallet clear-log",
	},
	{
	    .name = "wallet setup",
	    .run = run_wallet_setup,
	    .options = CLI_OPTIONS(PIN_OPTIONS, OPTION_KEYS),
	    .summary = "Make the wallet of a new card ready for use.",
	    .details =
		"It registers the wallet applet and grants it access. This needs the PIN. With the issuer's keys, it issues the purse.",
	    .examples = "wallet setup",
	},
	{ 0 },
};
