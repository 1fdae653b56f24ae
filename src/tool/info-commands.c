#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command info_commands[] = {
	{
	    .name = "list",
	    .run = run_list,
	    .summary = "List the cards that are on a reader.",
	    .details = "Each line gives the serial, whether the card is paired, and its reader.",
	    .examples = "list",
	},
	{
	    .name = "info",
	    .run = run_info,
	    .summary = "Show the whole card on one screen.",
	    .details = "It needs no PIN and changes nothing.",
	    .examples = "info\n"
			"info --serial 8D51949227B5504B --json",
	},
	{
	    .name = "pubkey",
	    .run = run_pubkey,
	    .options = CLI_OPTIONS(OPTION_FORMAT),
	    .summary = "Print the card's public hardware key.",
	    .examples = "pubkey --format hex",
	},
	{
	    .name = "doctor",
	    .run = run_doctor,
	    .summary = "Check the installation and the card.",
	    .details =
		"It changes nothing, spends no PIN try and shows no secret, so its output can "
		"go into a bug report.",
	    .examples = "doctor\n"
			"doctor --verbose",
	},
	{ 0 },
};
