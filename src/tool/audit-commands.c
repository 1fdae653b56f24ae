#include "tool/audit.h"
#include "tool/commands.h"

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
