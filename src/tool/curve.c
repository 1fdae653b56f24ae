/* Some builds of OpenSSL leave out the card's curve. Every card's key then looks invalid. */
#include "common/ec.h"
#include "tool/tool.h"

enum outcome
require_curve(struct cli *cli)
{
	EVP_PKEY *const key = ec_generate(K1_CURVE);

	if (key == NULL)
		return cli_fail(cli, REFUSED, "openssl-curve",
		    "Install an OpenSSL that has it: openssl ecparam -list_curves",
		    "this OpenSSL lacks the curve " K1_CURVE ", which the card uses");
	EVP_PKEY_free(key);
	return DONE;
}
