/* The command that shows a number on the card's screen. */
#include "common/text.h"
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

static enum outcome
run_display(struct cli *cli)
{
	const struct cursor digits = text_of(cli->operand);
	struct t104_keys keys;
	enum outcome outcome;

	outcome = find_keys(cli, &keys);
	if (outcome == DONE)
		outcome = report(cli, t104_check_digits(keys_if_any(&keys), digits));
	if (outcome == DONE && (outcome = cli_open(cli)) == DONE) {
		t104_go_straight_to_purse(cli->context);
		outcome = connect_card(cli);
	}
	if (outcome == DONE)
		outcome = report(cli, t104_use_keys(cli->card, &keys));
	t104_keys_clear(&keys);
	if (outcome == DONE)
		outcome = report(cli, t104_wallet_display(cli->card, digits));
	if (outcome == DONE)
		cli_say(cli, "The card shows %s.\n", cli->operand);
	return outcome;
}

const struct cli_command display_commands[] = {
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
