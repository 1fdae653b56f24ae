/* The audit's lists: the sales that were cut off, and one card's receipts. */
#include "tool/audit/audit.h"

#include <inttypes.h>

static const struct {
	const char *key, *count_key, *heading;
} lists[LIST_COUNT] = {
	[LIST_REFUNDS] = { "refunds", "refunds_count", "Refunds due" },
	[LIST_SETTLED] = { "settled", "settled_count", "Settled by the audit" },
	[LIST_OPEN] = { "open", "open_count", "Still open" },
};

static const struct {
	const char *name, *words;
} verdicts[VERDICT_COUNT] = {
	[VERDICT_OPEN] = { "open", "may or may not have gone through" },
	[VERDICT_MOVED] = { "moved", "went through" },
	[VERDICT_NOT_MOVED] = { "not-moved", "did not go through" },
	[VERDICT_REFUND_DUE] = { "refund-due", "was charged, and the till does not know" },
	[VERDICT_REPAID] = { "repaid", "was given back at the desk" },
};

static json_t *
sale_json(const struct cut_off_sale *sale)
{
	json_t *const object =
	    json_pack("{ss si sI ss so ss ss}", "serial", sale->serial, "till", sale->till,
		"counter", (json_int_t)sale->counter, "time", moment_with_zone(sale->seconds).text,
		"id", sale->id[0] != '\0' ? cli_json_text(sale->id) : json_null(), "kind",
		entry_kind_name(sale->kind), "outcome", verdicts[sale->verdict].name);

	put_amount(object, "amount", sale->amount);
	if (sale->verdict == VERDICT_REFUND_DUE)
		(void)json_object_set_new(object, "load_id", json_string(sale->load_id));
	return object;
}

static void
say_sale(const struct cli *cli, const struct cut_off_sale *sale)
{
	const struct amount amount = amount_of(T104_PURSE, sale->amount);

	cli_say(cli, "  card %s, till %u: the %s of %s at %s", sale->serial, sale->till,
	    sale->kind == T104_PAY ? "payment" : entry_kind_name(sale->kind), amount.text,
	    moment_of(sale->seconds).text);
	if (sale->id[0] != '\0')
		cli_say(cli, " (id \"%s\")", sale->id);
	cli_say(cli, " %s\n", verdicts[sale->verdict].words);
	if (sale->verdict == VERDICT_REFUND_DUE)
		cli_say(cli, "    At the desk: t104-tool wallet load %s --id %s\n", amount.text,
		    sale->load_id);
}

void
show_cut_off_sales(struct cli *cli, const struct books *books)
{
	for (size_t list = 0; list < LIST_COUNT; list++) {
		const struct cut_off_sales *const sales = &books->lists[list];

		cli_set(cli, lists[list].count_key, json_integer((json_int_t)sales->count));
		cli_set(cli, lists[list].key, json_array());
		if (sales->count > 0)
			cli_say(cli, "\n%s:\n", lists[list].heading);
		for (size_t i = 0; i < sales->count && i < SALES_KEPT; i++) {
			say_sale(cli, &sales->kept[i]);
			cli_append(cli, lists[list].key, sale_json(&sales->kept[i]));
		}
		if (sales->count > SALES_KEPT)
			cli_say(cli, "  and %zu more\n", sales->count - SALES_KEPT);
	}
}

static void
show_receipt(struct cli *cli, const struct t104_receipt *receipt)
{
	json_t *object;

	cli_say(cli, "%7" PRIu32 "  %-19s  %4u  %-6s  %9s  %9s\n", receipt->counter,
	    moment_of(receipt->seconds).text, receipt->till, entry_kind_name(receipt->kind),
	    amount_of(T104_PURSE, receipt->amount).text,
	    amount_of(T104_PURSE, receipt->balance).text);
	if (!cli->json)
		return;
	object = json_pack("{ss}", "time", moment_with_zone(receipt->seconds).text);
	put_receipt(object, receipt);
	cli_append(cli, "history", object);
}

void
show_history(struct cli *cli, const struct books *books)
{
	cli_set(cli, "history", json_array());
	cli_say(cli, "%7s  %-19s  %4s  %-6s  %9s  %9s\n", "Receipt", "Time", "Till", "Kind",
	    "Amount", "Balance");
	for (size_t i = 0; i < books->receipts; i++)
		show_receipt(cli, &books->history[i]);
	put_amount(cli->result, "balance", (uint64_t)books->on_cards);
	cli_set(cli, "uncertain", json_boolean(books_uncertain(books)));
	cli_say(cli, "\nLast balance: %s\n", amount_of(T104_PURSE, (uint64_t)books->on_cards).text);
	if (books->may_have_moved_on)
		cli_say(
		    cli, "It is uncertain, because a sale after the last receipt is still open.\n");
	else if (books_uncertain(books))
		cli_say(cli, "It is uncertain, because of the findings below.\n");
}
