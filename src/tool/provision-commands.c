#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command provision_commands[] = {
	{
	    .name = "provision",
	    .run = run_provision,
	    .required = CLI_OPTIONS(OPTION_RECORD),
	    .options = CLI_OPTIONS(OPTION_TIMEOUT, OPTION_WALLET, OPTION_LOAD, OPTION_COUNT,
		OPTION_ACCEPT_UNPAIRED, OPTION_PIN_FILE, OPTION_LAST_TRY, OPTION_JOURNAL,
		OPTION_KEYS),
	    .summary = "Issue one card after another, each with its own PIN.",
	    .details = "Each card gets a random PIN, which is saved in the record. A card that was "
		       "taken away too soon is finished at its next tap. Ctrl-C ends the run.",
	    .examples = "provision --record box.csv --load 100 --count 50\n"
			"provision --record box.csv --keys issuer.keys --load 10.00",
	},
	{ 0 },
};
