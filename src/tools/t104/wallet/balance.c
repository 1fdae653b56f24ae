/* The wallet's figures. */
#include "tools/t104/commands.h"
#include "tools/t104/wallet/till.h"

static const struct {
	enum t104_slot slot;
	const char *key, *label;
} slots[] = {
	{ T104_SLOT_BALANCE, "balance", "Balance:" },
	{ T104_SLOT_PAYMENT, "payment", "Payment:" },
	{ T104_SLOT_LOADED, "loaded", "Loaded:" },
};

const char *
wallet_state_name(error_code error)
{
	switch (error) {
	case T104_OK:
		return "ready";
	case T104_ERR_NO_WALLET:
	case T104_ERR_NO_PURSE:
		return "absent";
	case T104_ERR_NOT_REGISTERED:
		return "not-registered";
	case T104_ERR_NOT_GRANTED:
		return "not-granted";
	case T104_ERR_DECIMAL:
		return "decimal";
	case T104_ERR_NOT_ISSUED:
		return "not-issued";
	case T104_ERR_FOREIGN_CARD:
	case T104_ERR_UNKNOWN_TILL:
	case T104_ERR_NOT_GENUINE:
		return "foreign";
	default:
		return NULL;
	}
}

/* A decimal in one of the other two slots must not hide the balance. */
error_code
show_wallet_slots(struct cli *cli, json_t *into, const char *heading, const char *indent)
{
	error_code errors[COUNT_OF(slots)];
	uint64_t values[COUNT_OF(slots)] = { 0 };

	for (size_t i = 0; i < COUNT_OF(slots); i++)
		put_no_amount(into, slots[i].key);
	for (size_t i = 0; i < COUNT_OF(slots); i++) {
		errors[i] = wallet_read_slot(wallet_of(cli), slots[i].slot, &values[i]);
		if (errors[i] == T104_OK)
			put_amount(into, slots[i].key, values[i]);
		else if (errors[i] != T104_ERR_DECIMAL || slots[i].slot == T104_SLOT_BALANCE)
			return errors[i];
	}
	cli_say(cli, "%s", heading);
	for (size_t i = 0; i < COUNT_OF(slots); i++)
		cli_say(cli, "%s%-8s %s\n", indent, slots[i].label,
		    errors[i] == T104_OK ? amount_of(wallet_kind(wallet_of(cli)), values[i]).text :
					   "a decimal that another applet left");
	return T104_OK;
}

static enum outcome
run_wallet_balance(struct cli *cli)
{
	const enum outcome outcome = inspect_card(cli, NULL, NULL);

	return outcome != DONE ? outcome : report(cli, show_wallet_slots(cli, cli->result, "", ""));
}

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
	{ 0 },
};
