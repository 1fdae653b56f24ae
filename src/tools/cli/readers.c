/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Starting OpenSC, and choosing among its readers. */
#include "common/text.h"
#include "reader/retry.h"
#include "tools/cli/cli.h"

#include <string.h>

enum { INDEX_DIGITS_MAX = 3 };

enum outcome
cli_open(struct cli *cli)
{
	int error;

	if (cli->context != NULL)
		return DONE;
	error = opensc_open(cli->program->name, cli->program->driver(cli), &cli->context);
	if (error == SC_SUCCESS && !pcsc_load(&cli->pcsc, cli->context))
		error = SC_ERROR_CANNOT_LOAD_MODULE;
	/* The one module that the right OpenSC loads for us is its PC/SC library. */
	if (error == SC_ERROR_CANNOT_LOAD_MODULE && strcmp(sc_get_version(), OPENSC_BUILT_FOR) == 0)
		return cli_fail(cli, REFUSED, "provider-library", "Correct or remove that setting.",
		    "OpenSC cannot load the PC/SC library that provider_library in opensc.conf names");
	if (error == SC_ERROR_CANNOT_LOAD_MODULE)
		return cli_fail(cli, REFUSED, "opensc-version",
		    "Build or install it for this OpenSC.",
		    "built for OpenSC " OPENSC_BUILT_FOR ", but %s is installed", sc_get_version());
	if (error == SC_ERROR_NOT_SUPPORTED)
		return cli_fail(cli, REFUSED, "opensc-version",
		    "Install one that was built without --disable-sm.",
		    "this OpenSC has no secure messaging");
	if (error != SC_SUCCESS)
		return cli_fail(
		    cli, REFUSED, "opensc", NULL, "OpenSC did not start: %s", sc_strerror(error));
	retry_detect_readers(cli->context);
	return DONE;
}

/* Numbers count from 0, as opensc-tool's do. More digits are a serial number in a name. */
sc_reader_t *
cli_fitting_reader(const struct cli *cli, unsigned int index)
{
	sc_reader_t *const reader = sc_ctx_get_reader(cli->context, index);
	uint64_t number = 0;

	if (reader == NULL || (reader->flags & SC_READER_REMOVED) != 0)
		return NULL;
	if (cli->reader == NULL)
		return reader;
	if (strlen(cli->reader) <= INDEX_DIGITS_MAX &&
	    text_to_number(text_of(cli->reader), UINT32_MAX, &number))
		return number == index ? reader : NULL;
	return strcasestr(reader->name, cli->reader) != NULL ? reader : NULL;
}
