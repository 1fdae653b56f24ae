#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command pin_commands[] = {
	{
	    .name = "pin",
	    .summary = "Check or change the admin PIN.",
	    .details = "Five wrong PINs in a row lock the card for ever.",
	    .examples = "pin\n"
			"pin change",
	},
	{
	    .name = "pin status",
	    .run = run_pin_status,
	    .summary = "Show how many PIN tries are left.",
	    .details = "It spends no try.",
	    .examples = "pin status",
	    .is_default = true,
	},
	{
	    .name = "pin verify",
	    .run = run_pin_verify,
	    .options = CLI_OPTIONS(PIN_OPTIONS),
	    .summary = "Check the PIN.",
	    .details =
		"A wrong PIN spends one of the five tries, and the right one restores them all.",
	    .examples = "pin verify\n"
			"pin verify --pin-file pin.txt",
	},
	{
	    .name = "pin change",
	    .run = run_pin_change,
	    .options = CLI_OPTIONS(PIN_OPTIONS, OPTION_NEW_PIN_FILE),
	    .summary = "Change the PIN.",
	    .details = "The new PIN has 6 to 64 digits. With --record, it is saved in the record.",
	    .examples = "pin change\n"
			"pin change --record box.csv",
	},
	{ 0 },
};
