/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The audit command. */
#include "tools/t104/audit/audit.h"

#include "tools/t104/commands.h"

static void
show_missing_journals(struct cli *cli, const struct books *books)
{
	cli_set(cli, "missing_journals", json_array());
	for (size_t till = 0; till < COUNT_OF(books->tills); till++)
		if (books->tills[till].missing) {
			cli_append(cli, "missing_journals", json_integer((json_int_t)till));
			cli_say(cli,
			    "\nNo journal of %s was given, so its last sales may be missing.\n",
			    till_name_of(cli, (uint8_t)till).text);
		}
}

enum outcome
show_books(struct cli *cli, const struct audit_request *request, const struct books *books)
{
	enum outcome outcome = DONE;

	if (request->serial != NULL)
		outcome = show_card(cli, books, request->serial);
	else
		show_sums(cli, books);
	if (outcome != DONE)
		return outcome;
	show_sales(cli, books);
	show_missing_journals(cli, books);
	outcome = show_findings(cli, books);
	if (request->close != NULL) {
		cli_set(cli, "statement", cli_json_text(request->close));
		cli_say(cli,
		    cli->values[OPTION_CLOSE] != NULL ?
			"\nPeriod %u is closed. Give %s to the next audit with --after.\n" :
			"\nPeriod %u is closed. Its statement is %s.\n",
		    books->period, request->close);
	}
	return outcome;
}

enum outcome
report_work(struct cli *cli, bool ok, const struct failure *error)
{
	progress_clear(cli);
	if (ok)
		return DONE;
	if (error->code == T104_ERR_STOPPED)
		return cli_fail(cli, REFUSED, "interrupted", NULL, "%s", error->message);
	return report_failure(cli, error);
}

/* The office stands for the keys, the journals and the last statement. */
static enum outcome
audit_with(struct cli *cli, const struct station *office)
{
	char serial[T104_SERIAL_LEN + 1];
	struct writer hex = writer_over(serial, sizeof(serial));
	const struct audit_request request = { .journals = cli->operands,
		.journal_count = cli->operand_count,
		.issuer = keys_of(cli),
		.serial = cli->serial.len > 0 ? serial : NULL,
		.after = cli->values[OPTION_AFTER],
		.close = cli->values[OPTION_CLOSE],
		.all = cli->values[OPTION_ALL] != NULL,
		.progress = progress_show,
		.context = cli };
	struct books *books = NULL;
	struct failure error;
	enum outcome outcome;

	writer_hex(&hex, cli->serial.value, cli->serial.len);
	outcome = report_work(cli,
	    office != NULL ? station_audit(office, request, &books, &error) :
			     audit_journals(&request, &books, &error),
	    &error);
	if (outcome == DONE)
		outcome = show_books(cli, &request, books);
	books_free(books);
	return outcome;
}

static enum outcome
run_audit(struct cli *cli)
{
	const char *const close = cli->values[OPTION_CLOSE];
	struct station *office = NULL;
	enum outcome outcome = DONE;

	if (cli->operand_count == 0 && cli->values[OPTION_AFTER] == NULL) {
		if ((outcome = find_file(cli, FILE_STATION)) != DONE)
			return outcome;
		if (!files_has(files_of(cli), FILE_STATION))
			return cli_fail(cli, USAGE, "usage", "See: t104-tool audit --help",
			    "name the journals to audit");
		if (close != NULL)
			return cli_fail(cli, USAGE, "usage", NULL,
			    "the office closes a period with: t104-tool station close");
		outcome = find_station(cli, false, &office);
	} else if (close != NULL && (*close == '\0' || cli->serial.len > 0)) {
		return cli_fail(cli, USAGE, "usage", NULL,
		    "--close needs the name of a file, and closes all cards, so it takes no --serial");
	} else {
		outcome = find_issuer_keys(cli);
	}
	return outcome != DONE ? outcome : audit_with(cli, office);
}

const struct cli_command audit_commands[] = {
	{
	    .name = "audit",
	    .run = run_audit,
	    .operand = "[JOURNAL...]",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_KEYS, OPTION_AFTER, OPTION_CLOSE, OPTION_ALL,
		OPTION_BLOCKLIST, OPTION_STATION),
	    .summary = "Check the tills' journals, add them up, and close a period.",
	    .details =
		"Give the issuer's keys, and the journals of every desk and till. They may come in "
		"any order and with copies among them, and none is changed. With --serial, this "
		"shows that card's history and last balance, and how to block and replace it. "
		"The office needs no arguments, and audits the period that is open.",
	    .examples = "audit desk.db till1.db till2.db --keys issuer.keys --close week1.txt\n"
			"audit *.db --keys issuer.keys --after week1.txt --close week2.txt\n"
			"audit *.db --keys issuer.keys --serial 601A58F76BD8DEA7",
	},
	{ 0 },
};
