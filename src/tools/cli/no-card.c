/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* Saying why no card was found. */
#include "tools/cli/cli.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static enum outcome
fail_denied(struct cli *cli)
{
	return cli_fail(cli, NO_CARD, "access-denied",
	    "Work from a local session, or allow org.debian.pcsc-lite.access_pcsc and access_card in polkit.",
	    "access denied by pcscd");
}

static enum outcome
fail_no_match(struct cli *cli)
{
	return cli_fail(cli, NO_CARD, "no-reader", "opensc-tool -l lists the readers.",
	    "no reader matches \"%s\"", cli->reader);
}

/* What the system's PC/SC has to say is beside the point when OpenSC does not use it. */
static enum outcome
fail_provider(struct cli *cli, const char *library)
{
	if (cli->reader != NULL && sc_ctx_get_reader_count(cli->context) > 0)
		return fail_no_match(cli);
	return cli_fail(cli, NO_CARD, "no-reader",
	    "Start the service behind that library, or remove the setting.",
	    "no reader found through %s, which provider_library in opensc.conf names", library);
}

/* OpenSC reports no pcscd, no permission and no reader alike, so ask PC/SC itself. */
static enum outcome
fail_no_reader(struct cli *cli)
{
	const char *const socket = getenv("PCSCLITE_CSOCK_NAME");
	char names[READER_NAMES_MAX];
	const LONG rv = pcsc_list(&cli->pcsc, names);

	if (rv == SCARD_W_SECURITY_VIOLATION ||
	    (access(socket != NULL ? socket : "/run/pcscd/pcscd.comm", W_OK) != 0 &&
		errno == EACCES))
		return fail_denied(cli);
	/* This is how pcscd answers a client that speaks another version of its protocol. */
	if (rv == SCARD_E_SERVICE_STOPPED)
		return cli_fail(cli, NO_CARD, "pcscd-version",
		    "Install the same version of both, also inside a container, and restart pcscd.",
		    "pcscd and libpcsclite are of different pcsc-lite versions");
	if (rv == SCARD_S_SUCCESS && cli->reader != NULL)
		return fail_no_match(cli);
	if (rv == SCARD_S_SUCCESS || rv == SCARD_E_NO_READERS_AVAILABLE)
		return cli_fail(cli, NO_CARD, "no-reader",
		    "Plug in a contactless reader. Most need the package libccid.",
		    "no reader found");
	return cli_fail(cli, NO_CARD, "no-pcscd",
	    "Install pcscd and start it: sudo systemctl start pcscd", "pcscd is not running");
}

static bool
any_card_denied(const struct cli *cli)
{
	for (unsigned int i = 0; i < READERS_MAX; i++)
		if (cli->sightings[i].denied && cli_fitting_reader(cli, i) != NULL)
			return true;
	return cli->pcsc.refusal == SCARD_W_SECURITY_VIOLATION;
}

enum outcome
cli_fail_no_card(struct cli *cli)
{
	const struct cli_program *const program = cli->program;
	const char *const library = pcsc_provider(cli->context);
	const char *detail = "";
	unsigned int i = 0;

	while (cli_fitting_reader(cli, i) == NULL)
		if (++i >= sc_ctx_get_reader_count(cli->context))
			return library != NULL ? fail_provider(cli, library) : fail_no_reader(cli);
	if (any_card_denied(cli))
		return fail_denied(cli);
	if (cli->connect_error != SC_SUCCESS)
		return program->connect_failed(cli, cli->connect_error);
	if (cli->saw_other_serial)
		detail = " with that serial";
	else if (cli->saw_foreign)
		detail = "; the card on the reader is of another kind";
	else if (cli->wants_new_tap)
		detail = " that was tapped since the command began";
	else if (library != NULL)
		detail = " on the readers of the provider_library in opensc.conf";
	return cli_fail(cli, NO_CARD, "no-card", program->no_card_hint, "no card: found no %s%s",
	    program->card_name, detail);
}
