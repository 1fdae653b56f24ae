/* Finding the purse's keys. */
#include "tools/t104/tool.h"

enum outcome
find_keys(struct cli *cli, struct t104_keys *keys)
{
	const char *const path = cli->values[OPTION_KEYS];
	enum outcome outcome;

	*keys = (struct t104_keys){ 0 };
	if (path != NULL && *path == '\0')
		return cli_fail(cli, USAGE, "usage", NULL, "--keys needs the name of a file");
	if (path != NULL)
		return report(cli, t104_keys_read(path, keys));
	outcome = cli_open(cli);
	return outcome != DONE ? outcome : report(cli, t104_find_keys(cli->context, keys));
}

const struct t104_keys *
keys_if_any(const struct t104_keys *keys)
{
	return keys->key != NULL ? keys : NULL;
}

enum outcome
find_issuer_keys(struct cli *cli, struct t104_keys *keys)
{
	const enum outcome outcome = find_keys(cli, keys);

	return outcome != DONE ? outcome : report(cli, t104_check_issuer(keys_if_any(keys)));
}
