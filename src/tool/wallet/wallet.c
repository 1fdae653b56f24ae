/* The wallet commands that move no money. */
#include "tool/commands.h"
#include "tool/wallet/till.h"

enum { LOG_WARNING_MARGIN = 10 };

static const struct {
	enum t104_slot slot;
	const char *key, *label;
} slots[] = {
	{ T104_SLOT_BALANCE, "balance", "Balance:" },
	{ T104_SLOT_PAYMENT, "payment", "Payment:" },
	{ T104_SLOT_LOADED, "loaded", "Loaded:" },
};

const char *
wallet_state_name(enum t104_error error)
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
enum t104_error
show_wallet_slots(struct cli *cli, json_t *into, const char *heading, const char *indent)
{
	enum t104_error errors[COUNT_OF(slots)];
	uint64_t values[COUNT_OF(slots)] = { 0 };

	for (size_t i = 0; i < COUNT_OF(slots); i++)
		put_no_amount(into, slots[i].key);
	for (size_t i = 0; i < COUNT_OF(slots); i++) {
		errors[i] = t104_wallet_read_slot(cli->card, slots[i].slot, &values[i]);
		if (errors[i] == T104_OK)
			put_amount(into, slots[i].key, values[i]);
		else if (errors[i] != T104_ERR_DECIMAL || slots[i].slot == T104_SLOT_BALANCE)
			return errors[i];
	}
	cli_say(cli, "%s", heading);
	for (size_t i = 0; i < COUNT_OF(slots); i++)
		cli_say(cli, "%s%-8s %s\n", indent, slots[i].label,
		    errors[i] == T104_OK ? amount_of(t104_wallet_kind(cli->card), values[i]).text :
					   "a decimal that another applet left");
	return T104_OK;
}

void
warn_of_full_log(struct cli *cli, size_t entries)
{
	if (entries == T104_LOG_MAX)
		cli_warn(
		    cli, "the log is full: the next load, payment or reset makes the card wipe it");
	else if (entries + LOG_WARNING_MARGIN >= T104_LOG_MAX)
		cli_warn(cli, "the log has %zu entries; after %d the card will wipe it", entries,
		    T104_LOG_MAX);
}

static enum outcome
connect_and_settle(struct cli *cli)
{
	struct till till;
	struct failure error;
	enum outcome outcome = open_till_with_keys(cli, &till, TILL_LOOKS);

	if (outcome == DONE)
		outcome = connect_card(cli);
	if (outcome == DONE && !till_inspect(&till, cli->card, &error))
		outcome = report_failure(cli, &error);
	till_close(&till);
	return outcome;
}

static enum outcome
run_wallet_balance(struct cli *cli)
{
	const enum outcome outcome = connect_and_settle(cli);

	return outcome != DONE ? outcome : report(cli, show_wallet_slots(cli, cli->result, "", ""));
}

struct log_listing {
	struct cli *cli;
	json_t *entries;
	size_t count;
};

static void
show_log_entry(const struct t104_log_entry *entry, void *context)
{
	struct log_listing *const listing = context;
	const struct cli *const cli = listing->cli;
	const struct t104_receipt *const receipt = &entry->receipt;
	json_t *const object = json_pack("{ss ss ss}", "time", entry->time, "type",
	    entry->is_notice ? "notice" : "transfer", "text", entry->text);

	if (listing->count++ == 0)
		cli_say(cli, "  #  Time              Entry\n");
	cli_say(cli, "%3zu  %-16s  %s", listing->count, entry->time, entry->text);
	if (receipt->counter != 0) {
		cli_say(cli, " (%s, till %d)", entry_kind_name(receipt->kind), receipt->till);
		put_receipt(object, receipt);
	}
	cli_say(cli, "\n");
	(void)json_array_append_new(listing->entries, object);
}

static enum outcome
run_wallet_log(struct cli *cli)
{
	struct log_listing listing = { cli, json_array(), 0 };
	enum outcome outcome = connect_and_settle(cli);

	if (outcome == DONE)
		outcome = report(cli, t104_wallet_read_log(cli->card, show_log_entry, &listing));
	if (outcome == DONE) {
		if (listing.count == 0)
			cli_say(cli, "The log is empty.\n");
		warn_of_full_log(cli, listing.count);
		cli_set(cli, "entries", json_incref(listing.entries));
	}
	json_decref(listing.entries);
	return outcome;
}

static enum outcome
run_wallet_clear_log(struct cli *cli)
{
	enum outcome outcome;

	outcome = connect_and_settle(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_check_erasable(t104_wallet_kind(cli->card)));
	if (outcome != DONE)
		return outcome;
	outcome = cli_confirm(cli, "Erase the wallet's log?");
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_wallet_clear_log(cli->card));
	if (outcome != DONE)
		return outcome;
	cli_say(cli, "The log is cleared.\n");
	return DONE;
}

static enum outcome
set_up(struct cli *cli, const struct t104_keys *keys)
{
	enum outcome outcome;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_use_keys(cli->card, keys));
	if (outcome != DONE)
		return outcome;
	/* A container may outlive its applet, so a grant would not show that it is there. */
	outcome = report(cli, t104_wallet_find(cli->card));
	if (outcome != DONE)
		return outcome;
	outcome = log_in(cli);
	if (outcome != DONE)
		return outcome;
	/* The card may have been found again after the prompt. */
	outcome = report(cli, t104_use_keys(cli->card, keys));
	if (outcome != DONE)
		return outcome;
	return report(cli, t104_wallet_set_up(cli->card));
}

static enum outcome
run_wallet_setup(struct cli *cli)
{
	struct t104_keys keys;
	enum outcome outcome = find_keys(cli, &keys);

	if (outcome == DONE)
		outcome = set_up(cli, keys_if_any(&keys));
	t104_keys_clear(&keys);
	if (outcome == DONE)
		cli_say(cli, "The wallet is set up.\n");
	return outcome;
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
