#include "tool/commands.h"
#include "tool/tool.h"

#define SALE_OPTIONS OPTION_ID, OPTION_NEW_TAP, OPTION_JOURNAL

const struct cli_command wallet_commands[] = {
	{
	    .name = "wallet",
	    .summary = "Use the card's wallet.",
	    .details =
		"The wallet holds a whole number up to 1000. Only \"wallet setup\" needs the PIN, "
		"so anyone with a reader can load it or pay from it.",
	    .examples = "wallet load 25\n"
			"wallet pay 5 --wait",
	},
	{
	    .name = "wallet balance",
	    .run = run_wallet_balance,
	    .options = CLI_OPTIONS(OPTION_NEW_TAP, OPTION_JOURNAL),
	    .summary = "Show the balance.",
	    .details = "It also shows the card's two other figures, for payment and load.",
	    .examples = "wallet balance",
	    .is_default = true,
	},
	{
	    .name = "wallet load",
	    .run = run_wallet_load,
	    .options = CLI_OPTIONS(SALE_OPTIONS),
	    .operand = "AMOUNT",
	    .summary = "Add to the balance.",
	    .details =
		"AMOUNT is a whole number from 1 to 1000, and the balance cannot pass 1000. If "
		"contact is lost while the money moves, tap the same card again, and you are "
		"told what happened.",
	    .examples = "wallet load 25",
	},
	{
	    .name = "wallet pay",
	    .run = run_wallet_pay,
	    .options = CLI_OPTIONS(SALE_OPTIONS),
	    .operand = "AMOUNT",
	    .summary = "Take a payment from the balance.",
	    .details =
		"AMOUNT is a whole number from 1 to 1000. Name the sale with --id, so that it "
		"cannot be charged twice and can be refunded. If "
		"contact is lost while the money moves, tap the same card again, and you are "
		"told what happened.",
	    .examples = "wallet pay 5\n"
			"wallet pay 5 --id A17 --new-tap --json",
	},
	{
	    .name = "wallet refund",
	    .run = run_wallet_refund,
	    .required = CLI_OPTIONS(OPTION_ID),
	    .options = CLI_OPTIONS(OPTION_NEW_TAP, OPTION_JOURNAL),
	    .summary = "Give a payment back.",
	    .details =
		"The payment must be in this journal under that id, and the same card must be "
		"tapped. It is given back once, however often you ask.",
	    .examples = "wallet refund --id A17",
	},
	{
	    .name = "wallet log",
	    .run = run_wallet_log,
	    .options = CLI_OPTIONS(OPTION_NEW_TAP, OPTION_JOURNAL),
	    .summary = "Show the card's log of loads and payments.",
	    .details = "The oldest entry comes first. The card wipes the log when it is full.",
	    .examples = "wallet log",
	},
	{
	    .name = "wallet reset",
	    .run = run_wallet_reset,
	    .options = CLI_OPTIONS(OPTION_NEW_TAP, OPTION_JOURNAL),
	    .summary = "Set the balance to 0.",
	    .details = "It asks first, because the balance is lost.",
	    .examples = "wallet reset",
	},
	{
	    .name = "wallet clear-log",
	    .run = run_wallet_clear_log,
	    .options = CLI_OPTIONS(OPTION_NEW_TAP, OPTION_JOURNAL),
	    .summary = "Erase the card's log.",
	    .details = "It asks first. The balance stays as it is.",
	    .examples = "wallet clear-log",
	},
	{
	    .name = "wallet setup",
	    .run = run_wallet_setup,
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Make the wallet of a new card ready for use.",
	    .details = "It registers the wallet applet and grants it access. This needs the PIN.",
	    .examples = "wallet setup",
	},
	{ 0 },
};
