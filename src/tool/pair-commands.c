#include "tool/commands.h"
#include "tool/tool.h"

const struct cli_command pair_commands[] = {
	{
	    .name = "pair",
	    .run = run_pair,
	    .summary = "Trust this card, by the code on its screen.",
	    .details = "The card shows a code. When you have typed it, the card's key is stored on "
		       "this computer. Once one card is paired, only paired cards are sent a PIN.",
	    .examples = "pair",
	},
	{
	    .name = "unpair",
	    .run = run_unpair,
	    .operand = "SERIAL",
	    .summary = "Stop trusting a card.",
	    .details = "It removes the stored key. The card need not be on the reader.",
	    .examples = "unpair 8D51949227B5504B",
	    .spaced = true,
	},
	{
	    .name = "verify",
	    .run = run_verify,
	    .options = CLI_OPTIONS(OPTION_RECORD),
	    .summary = "Check that this card is one that you paired.",
	    .details =
		"The card must prove that it holds the key that was stored when you paired it, "
		"or the one that the record has for it.",
	    .examples = "verify",
	},
	{ 0 },
};
