#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command applets_commands[] = {
	{
	    .name = "applets",
	    .summary = "Choose which applets may use the wallet.",
	    .details =
		"An applet is a program on the card. Each one that registers gets a container, "
		"which holds its data and says whether it may use the wallet.",
	    .examples = "applets\n"
			"applets grant 43574D494E494557414C4C455400",
	},
	{
	    .name = "applets list",
	    .run = run_applets_list,
	    .summary = "List the registered applets and their access.",
	    .examples = "applets list",
	    .is_default = true,
	},
	{
	    .name = "applets grant",
	    .run = run_applets_grant,
	    .operand = "AID",
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Let an applet use the wallet.",
	    .details =
		"AID is the identifier of the applet, in hex, as \"applets list\" shows it. This "
		"needs the PIN.",
	    .examples = "applets grant 43574D494E494557414C4C455400",
	    .spaced = true,
	},
	{
	    .name = "applets revoke",
	    .run = run_applets_revoke,
	    .operand = "AID",
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Stop an applet from using the wallet.",
	    .details =
		"AID is the identifier of the applet, in hex, as \"applets list\" shows it. This "
		"needs the PIN.",
	    .examples = "applets revoke 43574D494E494557414C4C455400",
	    .spaced = true,
	},
	{
	    .name = "applets cleanup",
	    .run = run_applets_cleanup,
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Erase the data that removed applets left behind.",
	    .details = "It asks first, and needs the PIN.",
	    .examples = "applets cleanup",
	},
	{ 0 },
};
