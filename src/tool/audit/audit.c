/* The audit command. */
#include "tool/audit/audit.h"

#include "tool/commands.h"

static enum outcome
show_books(struct cli *cli, const struct books *books, const char *serial)
{
	if (serial == NULL) {
		show_sums(cli, books);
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
