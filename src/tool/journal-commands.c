#include "tool/commands.h"
#include "tool/tool.h"

#define PERIOD_OPTIONS OPTION_JOURNAL, OPTION_SINCE, OPTION_UNTIL

const struct cli_command journal_commands[] = {
	{
	    .name = "journal",
	    .summary = "Look at the journal of loads and payments.",
	    .details = "The journal is a file on this computer. It has every load, payment, refund "
		       "and reset that was made here, and what came of it.",
	    .examples = "journal totals\n"
			"journal export --since 2026-03-01",
	},
	{
	    .name = "journal list",
	    .run = run_journal_list,
	    .options = CLI_OPTIONS(PERIOD_OPTIONS),
	    .summary = "List the entries, oldest first.",
	    .examples = "journal list --since 14:30",
	    .is_default = true,
	},
	{
	    .name = "journal totals",
	    .run = run_journal_totals,
	    .options = CLI_OPTIONS(PERIOD_OPTIONS),
	    .summary = "Add up the day's payments, refunds and loads, by till.",
	    .details = "Give --since or --until for any other period. Entries that are still open "
		       "are counted however old they are.",
	    .examples = "journal totals",
	},
	{
	    .name = "journal settle",
	    .run = run_journal_settle,
	    .options = CLI_OPTIONS(OPTION_JOURNAL, OPTION_KEYS, OPTION_NEW_TAP),
	    .summary = "Find out what came of a card's open entries.",
	    .details =
		"An entry stays open when the card or the program was cut off. This asks the "
		"card that is tapped, and moves no money.",
	    .examples = "journal settle --wait",
	},
	{
	    .name = "journal export",
	    .run = run_journal_export,
	    .options = CLI_OPTIONS(PERIOD_OPTIONS),
	    .summary = "Print the entries as CSV, for a spreadsheet.",
	    .examples = "journal export --since 2026-03-01 --until 2026-03-31",
	},
	{ 0 },
};
