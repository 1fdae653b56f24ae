/* Making a new card's wallet ready for use. */
#include "tools/t104/commands.h"
#include "tools/t104/tool.h"

static enum outcome
set_up(struct cli *cli, const struct t104_keys *keys)
{
	enum outcome outcome;

	outcome = connect_card(cli);
	if (outcome != DONE)
		return outcome;
	outcome = report(cli, t104_use_keys(cli->card, keys));
	if (outcome != DONE)
		return outcome;
	/* A container may outlive its applet, so a grant would not show that it is there. */
	outcome = report(cli, t104_wallet_find(cli->card));
	if (outcome != DONE)
		return outcome;
	outcome = log_in(cli);
	if (outcome != DONE)
		return outcome;
	/* The card may have been found again after the prompt. */
	outcome = report(cli, t104_use_keys(cli->card, keys));
	if (outcome != DONE)
		return outcome;
	return report(cli, t104_wallet_set_up(cli->card));
}

static enum outcome
run_wallet_setup(struct cli *cli)
{
	struct t104_keys keys;
	enum outcome outcome = find_keys(cli, &keys);

	if (outcome == DONE)
		outcome = set_up(cli, keys_if_any(&keys));
	t104_keys_clear(&keys);
	if (outcome == DONE)
		cli_say(cli, "The wallet is set up.\n");
	return outcome;
}

const struct cli_command wallet_setup_commands[] = {
	{
	    .name = "wallet setup",
	    .run = run_wallet_setup,
	    .options = CLI_OPTIONS(PIN_OPTIONS, OPTION_KEYS),
	    .summary = "Make the wallet of a new card ready for use.",
	    .details =
		"It registers the wallet applet and grants it access. This needs the PIN. With the issuer's keys, it issues the purse.",
	    .examples = "wallet setup",
	},
	{ 0 },
};
