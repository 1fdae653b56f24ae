/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The audit's lists of sales, and the loads that it advises. */
#include "common/text.h"
#include "money/till/blocklist.h"
#include "tools/t104/audit/audit.h"

#include <string.h>

enum { LOAD_COMMAND_MAX = 3 * PATH_MAX };

static const struct {
	const char *key, *count_key, *heading;
} lists[LIST_COUNT] = {
	[LIST_REFUNDS] = { "refunds", "refunds_count", "Refunds due" },
	[LIST_SETTLED] = { "settled", "settled_count", "Settled by the audit" },
	[LIST_OPEN] = { "open", "open_count", "Still open" },
	[LIST_REPLACEMENTS] = { "replacements", "replacements_count", "Replacements" },
	[LIST_TAKEN_BACK] = { "taken_back", "taken_back_count", "Loads that were taken back" },
};

static const struct {
	const char *name, *words;
} verdicts[] = {
	[VERDICT_OPEN] = { "open", "may or may not have gone through" },
	[VERDICT_MOVED] = { "moved", "went through" },
	[VERDICT_NOT_MOVED] = { "not-moved", "did not go through" },
	[VERDICT_REFUND_DUE] = { "refund-due", "was charged, and the sale was not finished" },
	[VERDICT_REPAID] = { "repaid", "was given back at the desk" },
	[VERDICT_FINISHED_AND_REPAID] = { "repaid", "was a FINISHED sale, which a desk gave back" },
	[VERDICT_TAKEN_BACK] = { "taken-back", "took that much off the card" },
	[VERDICT_MADE_LATER] = { "made-later", "was made by another try, so do not make it again" },
	[VERDICT_UNTOLD_LOAD] = { "moved",
	    "went through, but the clerk was not told; check that its cash was taken" },
	[VERDICT_REPLACEMENT] = { "replacement", "took no cash" },
};

bool
audits_at_office(const struct cli *cli)
{
	return station_name_of(cli, T104_ISSUER_TILL)[0] != '\0';
}

void
show_load(struct cli *cli, const struct books *books, const struct advised_load *load,
    const char *at_office, const char *label, json_t *object, const char *key)
{
	const struct till_files *const files = files_of(cli);
	char command[LOAD_COMMAND_MAX];
	struct writer out = writer_over(command, sizeof(command));

	if (load->id[0] == '\0')
		return;
	if (books->desk_journal == NULL && !audits_at_office(cli)) {
		cli_say(
		    cli, "%s give the audit a desk's journal, and it prints the command.\n", label);
		return;
	}
	if (audits_at_office(cli) && at_office != NULL)
		writer_printf(&out, "t104-tool wallet %s", at_office);
	else
		writer_printf(&out, "t104-tool wallet load %s",
		    amount_of(T104_PURSE, (uint64_t)load->amount).text);
	if (audits_at_office(cli)) {
		writer_printf(&out, " --station ");
		text_quote_path(&out, files->named[FILE_STATION].path);
	} else {
		writer_printf(&out, " --keys ");
		text_quote_path(&out, files->named[FILE_KEYS].path);
		writer_printf(&out, " --journal ");
		text_quote_path(&out, books->desk_journal);
	}
	if (load->serial[0] != '\0')
		writer_printf(&out, " --serial %s", load->serial);
	if (!audits_at_office(cli) || at_office == NULL)
		writer_printf(&out, " --id %s", load->id);
	cli_say(cli, "%s %s\n", label, command);
	(void)json_object_set_new(object, key, cli_json_text(command));
}

static json_t *
sale_json(const struct cli *cli, const struct listed_sale *sale)
{
	json_t *const object =
	    json_pack("{ss si sI ss so ss ss}", "serial", sale->serial, "till", sale->till,
		"counter", (json_int_t)sale->counter, "time", moment_with_zone(sale->seconds).text,
		"id", sale->id[0] != '\0' ? cli_json_text(sale->id) : json_null(), "kind",
		entry_kind_name(sale->kind), "outcome", verdicts[sale->verdict].name);

	put_holder(cli, object, sale->till);
	put_amount(object, "amount",
	    sale->refund.amount > 0 ? (uint64_t)sale->refund.amount : sale->amount);
	if (sale->verdict == VERDICT_REFUND_DUE)
		(void)json_object_update_new(object,
		    json_pack("{ss? sb}", "load_id",
			sale->refund.id[0] != '\0' ? sale->refund.id : NULL, "revoked",
			sale->revoked));
	return object;
}

static void
show_old_card(struct cli *cli, const struct listed_sale *sale, json_t *object)
{
	struct blocklist_search search = { .serial = sale->replaces };
	struct failure error;

	cli_say(cli, "    It moved the balance of card %s.\n", sale->replaces);
	(void)json_object_set_new(object, "replaces", json_string(sale->replaces));
	if (strcmp(sale->replaces, sale->serial) == 0)
		return;
	if (sale->till != T104_ISSUER_TILL && station_name_of(cli, sale->till)[0] != '\0')
		cli_warn(cli,
		    "%s, and not the office, moved the balance of card %s; make sure that its holder has card %s",
		    station_name_of(cli, sale->till), sale->replaces, sale->serial);
	/* The books are right without the list, so one that cannot be found is only a warning. */
	if (find_blocklist(cli, &search.path) != DONE) {
		json_decref(cli_take_error(cli));
		cli_warn(cli, "%s", cli->error.message);
		return;
	}
	if (search.path[0] == '\0')
		return;
	if (!blocklist_search(&search, &error))
		cli_warn(cli, "%s", error.message);
	else if (search.line == 0)
		cli_warn(
		    cli, "card %s was replaced, but is not in %s", sale->replaces, search.path);
}

static void
show_sale(
    struct cli *cli, const struct books *books, const struct listed_sale *sale, const char *list)
{
	json_t *const object = sale_json(cli, sale);
	const bool due = sale->verdict == VERDICT_REFUND_DUE;

	cli_say(cli, "  card %s, %s: the %s of %s at %s", sale->serial,
	    till_name_of(cli, sale->till).text, noun_for(sale->kind),
	    amount_of(T104_PURSE, sale->amount).text, moment_of(sale->seconds).text);
	if (sale->id[0] != '\0')
		cli_say(cli, " (id \"%s\")", sale->id);
	cli_say(cli, " %s\n",
	    due && sale->revoked ?
		"follows the revocation, by its own time or an earlier receipt's" :
		verdicts[sale->verdict].words);
	if (due && sale->refund.amount < sale->amount)
		cli_say(cli, "    %s of it is still due.\n",
		    amount_of(T104_PURSE, (uint64_t)sale->refund.amount).text);
	if (sale->replaces[0] != '\0')
		show_old_card(cli, sale, object);
	if (sale->verdict == VERDICT_FINISHED_AND_REPAID)
		(void)json_object_set_new(object, "finished", json_true());
	/* "wallet repay" would also give what falls due later, which nobody has read on this page.
	 */
	show_load(cli, books, &sale->refund, NULL,
	    audits_at_office(cli) ? "    At the office:" : "    At the desk:", object, "command");
	cli_append(cli, list, object);
}

void
show_sales(struct cli *cli, const struct books *books)
{
	for (size_t name = 0; name < LIST_COUNT; name++) {
		const struct sale_list *const list = &books->lists[name];

		cli_set(cli, lists[name].count_key, json_integer((json_int_t)list->count));
		cli_set(cli, lists[name].key, json_array());
		if (list->count > 0)
			cli_say(cli, "\n%s:\n", lists[name].heading);
		for (size_t i = 0; i < list->shown; i++)
			show_sale(cli, books, &list->sales[i], lists[name].key);
		if (list->count > list->shown)
			cli_say(
			    cli, "  and %zu more, which --all shows\n", list->count - list->shown);
		if (name == LIST_REFUNDS && list->count > 0)
			cli_say(cli,
			    "  Make these soon, or audit again first: once a card has 32 sales after a payment, or is issued anew, the desk cannot see that it was given back.\n");
	}
}
