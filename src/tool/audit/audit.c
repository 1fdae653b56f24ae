/* The audit command, and its totals. */
#include "tool/audit/audit.h"

#include "tool/commands.h"

struct signed_amount {
	char text[T104_AMOUNT_TEXT_MAX + 1];
};

/* With receipts missing, a sum can fall below zero. */
static struct signed_amount
signed_amount_of(int64_t hundredths)
{
	struct signed_amount amount;
	struct writer out = writer_over(amount.text, sizeof(amount.text));

	writer_printf(&out, "%s", hundredths < 0 ? "-" : "");
	t104_print_amount(&out, T104_PURSE, (uint64_t)(hundredths < 0 ? -hundredths : hundredths));
	return amount;
}

static void
show_count(struct cli *cli, const char *key, const char *label, size_t count)
{
	cli_set(cli, key, json_integer((json_int_t)count));
	if (label != NULL)
		cli_say(cli, "%-16s  %12zu\n", label, count);
}

static void
show_sum(struct cli *cli, const char *key, const char *label, int64_t sum)
{
	put_amount(cli->result, key, (uint64_t)sum);
	if (label != NULL)
		cli_say(cli, "%-16s  %12s\n", label, signed_amount_of(sum).text);
}

static void
show_till(struct cli *cli, unsigned int till, const struct till_account *account)
{
	const int64_t owed = till_account_owed(account);
	json_t *const object =
	    json_pack("{si sI}", "till", (int)till, "receipts", (json_int_t)account->receipts);

	put_amount(object, "paid", (uint64_t)account->paid);
	put_amount(object, "refunded", (uint64_t)account->refunded);
	put_amount(object, "owed", (uint64_t)owed);
	cli_append(cli, "tills", object);
	cli_say(cli, "%4u  %10zu  %12s  %12s  %12s\n", till, account->receipts,
	    signed_amount_of(account->paid).text, signed_amount_of(account->refunded).text,
	    signed_amount_of(owed).text);
}

static void
show_totals(struct cli *cli, const struct books *books)
{
	const int64_t unexplained = books_unexplained(books);

	show_count(cli, "cards", "Cards", books->cards);
	show_count(cli, "receipts", "Receipts", books->receipts);
	show_count(cli, "skipped", books->skipped > 0 ? "Skipped entries" : NULL, books->skipped);
	cli_set(cli, "tills", json_array());
	cli_say(
	    cli, "\n%4s  %10s  %12s  %12s  %12s\n", "Till", "Receipts", "Paid", "Refunded", "Owed");
	for (unsigned int till = 0; till < COUNT_OF(books->tills); till++)
		if (books->tills[till].has_entries || books->tills[till].receipts > 0)
			show_till(cli, till, &books->tills[till]);
	cli_say(cli, "\n");
	show_sum(cli, "owed", "  Owed to tills", books_owed(books));
	show_sum(cli, "on_cards", "+ Still on cards", books->on_cards);
	show_sum(cli, "refunds_due", "+ Refunds due", books->refunds_due);
	show_sum(cli, "unexplained", unexplained != 0 ? "+ Unexplained" : NULL, unexplained);
	show_sum(cli, "loaded", "= Loaded", books->loaded);
}

static enum outcome
show_books(struct cli *cli, const struct books *books, const char *serial)
{
	if (serial == NULL) {
		show_totals(cli, books);
	} else {
		cli_set(cli, "serial", json_string(serial));
		if (books->cards == 0 && books_finding_count(books) == 0)
			return cli_fail(cli, REFUSED, "no-such-card",
			    "Check the serial, and give the journal of the desk that loaded it.",
			    "these journals have no receipt of card %s", serial);
		show_history(cli, books);
		put_amount(cli->result, "refunds_due", (uint64_t)books->refunds_due);
	}
	show_cut_off_sales(cli, books);
	return show_findings(cli, books);
}

static enum outcome
audit_with(struct cli *cli, const struct t104_keys *issuer)
{
	char serial[T104_SERIAL_LEN + 1];
	struct writer hex = writer_over(serial, sizeof(serial));
	struct progress_line line = { 0 };
	const struct audit_request request = { cli->operands, cli->operand_count, issuer,
		cli->serial.len > 0 ? serial : NULL, progress_show, &line };
	struct books *books = NULL;
	struct failure error;
	enum audit_result result;
	enum outcome outcome;

	writer_hex(&hex, cli->serial.value, cli->serial.len);
	result = audit_journals(&request, &books, &error);
	progress_clear(&line);
	if (result == AUDIT_BAD_JOURNAL)
		return report_failure(cli, &error);
	if (result == AUDIT_NO_MEMORY)
		return report(cli, T104_ERR_MEMORY);
	if (result == AUDIT_STOPPED)
		return cli_fail(cli, REFUSED, "interrupted", NULL, "the audit was interrupted");
	outcome = show_books(cli, books, request.serial);
	books_free(books);
	return outcome;
}

static enum outcome
run_audit(struct cli *cli)
{
	struct t104_keys issuer;
	enum outcome outcome = find_issuer_keys(cli, &issuer);

	if (outcome == DONE)
		outcome = audit_with(cli, &issuer);
	t104_keys_clear(&issuer);
	return outcome;
}

const struct cli_command audit_commands[] = {
	{
	    .name = "audit",
	    .run = run_audit,
	    .operand = "JOURNAL...",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_KEYS),
	    .summary = "Check the tills' journals, and add them up.",
	    .details =
		"Give the issuer's keys, and the journals of the desk and of every till. They may "
		"come in any order and with copies among them, and none is changed. With --serial, "
		"this shows that card's history and last balance.",
	    .examples = "audit desk.db till1.db till2.db --keys issuer.keys\n"
			"audit *.db --keys issuer.keys --serial 601A58F76BD8DEA7",
	},
	{ 0 },
};
