/* The wallet commands that move no money. */
#include "tool/wallet/till.h"

static const struct {
	enum t104_slot slot;
	const char *key, *minor_key, *label;
} slots[] = {
	{ T104_SLOT_BALANCE, "balance", "balance_minor", "Balance:" },
	{ T104_SLOT_PAYMENT, "payment", "payment_minor", "Payment:" },
	{ T104_SLOT_LOADED, "loaded", "loaded_minor", "Loaded:" },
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
read_wallet_slots(struct cli *cli, json_t *into)
{
	for (size_t i = 0; i < COUNT_OF(slots); i++)
		put_no_amount(into, slots[i].key);
	for (size_t i = 0; i < COUNT_OF(slots); i++) {
		uint64_t value = 0;
		const enum t104_error error =
		    t104_wallet_read_slot(cli->card, slots[i].slot, &value);

		if (error != T104_OK &&
		    (error != T104_ERR_DECIMAL || slots[i].slot == T104_SLOT_BALANCE))
			return error;
		if (error == T104_OK)
			put_amount(into, slots[i].key, value);
	}
	return T104_OK;
}

void
print_wallet_slots(const struct cli *cli, const char *indent, const json_t *values)
{
	for (size_t i = 0; i < COUNT_OF(slots); i++) {
		const json_t *const value = json_object_get(values, slots[i].minor_key);

		if (json_is_integer(value))
			cli_say(cli, "%s%-8s %s\n", indent, slots[i].label,
			    amount_of(
				t104_wallet_kind(cli->card), (uint64_t)json_integer_value(value))
				.text);
		else
			cli_say(cli, "%s%-8s a decimal that another applet left\n", indent,
			    slots[i].label);
	}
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

enum outcome
run_wallet_balance(struct cli *cli)
{
	enum outcome outcome = connect_and_settle(cli);

	if (outcome == DONE && (outcome = report(cli, read_wallet_slots(cli, cli->result))) == DONE)
		print_wallet_slots(cli, "", cli->result);
	return outcome;
}

static void
collect_entry(const struct t104_log_entry *entry, void *list)
{
	const struct t104_receipt *const receipt = &entry->receipt;
	json_t *const object = json_pack("{ss ss ss}", "time", entry->time, "type",
	    entry->is_notice ? "notice" : "transfer", "text", entry->text);

	if (receipt->counter != 0)
		put_receipt(object, receipt);
	(void)json_array_append_new(list, object);
}

static void
print_entry(const struct cli *cli, size_t number, const json_t *entry)
{
	const json_t *const till = json_object_get(entry, "till");

	cli_say(
	    cli, "%3zu  %-16s  %s", number, cli_text_of(entry, "time"), cli_text_of(entry, "text"));
	if (till != NULL)
		cli_say(cli, " (%s, till %d)", cli_text_of(entry, "kind"),
		    (int)json_integer_value(till));
	cli_say(cli, "\n");
}

enum outcome
run_wallet_log(struct cli *cli)
{
	enum outcome outcome = connect_and_settle(cli);
	json_t *const list = json_array();

	if (outcome != DONE ||
	    (outcome = report(cli, t104_wallet_read_log(cli->card, collect_entry, list))) != DONE) {
		json_decref(list);
		return outcome;
	}
	cli_say(cli,
	    json_array_size(list) > 0 ? "  #  Time              Entry\n" : "The log is empty.\n");
	for (size_t i = 0; i < json_array_size(list); i++)
		print_entry(cli, i + 1, json_array_get(list, i));
	warn_of_full_log(cli, json_array_size(list));
	cli_set(cli, "entries", list);
	return DONE;
}

enum outcome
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

enum outcome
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
