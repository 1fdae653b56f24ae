#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command purse_commands[] = {
	{
	    .name = "issuer",
	    .summary = "Make the keys for the purse.",
	    .details =
		"The purse is a wallet that only its issuer can load. The issuer's key makes "
		"a key for each till, which can take money but not create it.",
	    .examples = "issuer init issuer.keys\n"
			"issuer till 1 --keys issuer.keys --out till1.keys",
	},
	{
	    .name = "issuer init",
	    .run = run_issuer_init,
	    .operand = "FILE",
	    .choices = CLI_FILES,
	    .options = CLI_OPTIONS(OPTION_TILLS, OPTION_CEILING, OPTION_LIMIT),
	    .summary = "Make a new issuer's key.",
	    .details = "The tills, the ceiling and the limit are sealed into each card that you "
		       "issue. A file that exists is never overwritten.",
	    .examples = "issuer init issuer.keys --ceiling 200 --limit 25",
	},
	{
	    .name = "issuer till",
	    .run = run_issuer_till,
	    .operand = "N",
	    .required = CLI_OPTIONS(OPTION_OUT),
	    .options = CLI_OPTIONS(OPTION_KEYS),
	    .summary = "Write the key for till N.",
	    .details =
		"Give each till a number of its own. A file that exists is never overwritten.",
	    .examples = "issuer till 1 --keys issuer.keys --out till1.keys",
	},
	{
	    .name = "issuer revoke",
	    .run = run_issuer_revoke,
	    .operand = "N",
	    .options = CLI_OPTIONS(OPTION_KEYS),
	    .summary = "Shut out a till whose key was stolen.",
	    .details =
		"It is noted in the issuer's key file, and each card learns of it at its next "
		"load. This cannot be undone.",
	    .examples = "issuer revoke 3 --keys issuer.keys",
	},
	{
	    .name = "display",
	    .run = run_display,
	    .operand = "DIGITS",
	    .options = CLI_OPTIONS(OPTION_KEYS, OPTION_NEW_TAP),
	    .summary = "Show a number on the card's screen.",
	    .details = "This needs the purse. A till may show five digits, and the issuer seven.",
	    .examples = "display 42 --keys till1.keys",
	},
	{ 0 },
};
