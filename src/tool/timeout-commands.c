#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command timeout_commands[] = {
	{
	    .name = "timeout",
	    .run = run_timeout,
	    .operand = "[TIME]",
	    .choices = "5m 10m 1h never",
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Show or set how long an idle card stays on.",
	    .details =
		"TIME is 10 to 65534 seconds, written as 600, 10m or 1h, or it is \"never\". "
		"Setting it needs the PIN. A card that never switches off drains its battery, "
		"which cannot be recharged.",
	    .examples = "timeout\n"
			"timeout 10m",
	    .spaced = true,
	},
	{ 0 },
};
